// What a careful eye would check on a settled page. walk.py calls these with the page's root.

function visibleTexts(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), found = []
  while (walker.nextNode()) {
    const node = walker.currentNode, element = node.parentElement
    const isShown = element.checkVisibility({visibilityProperty: true}) || getComputedStyle(element).display === "contents"
    if (!node.data.trim() || !isShown || element.closest("select, textarea, .notice")) continue
    const range = document.createRange()
    range.selectNodeContents(node)
    for (const {left, right, top, bottom} of range.getClientRects()) {
      const inset = 0.22 * (bottom - top) // A line's box is taller than its letters.
      if (right - left > 1) found.push({element, text: node.data.trim().slice(0, 40), left, right, top: top + inset, bottom: bottom - inset})
    }
  }
  return found
}

// Cuts a box to what its scrolling ancestors show. Returns why it is clipped, if it is.
function clip(box) {
  for (let outer = box.element; outer; outer = outer.parentElement) {
    const {overflowX, overflowY, display} = getComputedStyle(outer), frame = outer.getBoundingClientRect()
    if (display === "contents" || (overflowX === "visible" && !outer.matches(".card, button"))) continue
    if (box.left < frame.left - 1 || box.right > frame.right + 1) return `cut at the side of .${outer.classList[0]}`
    if (overflowY === "auto") {
      Object.assign(box, {top: Math.max(box.top, frame.top), bottom: Math.min(box.bottom, frame.bottom)})
      if (box.bottom <= box.top) return null
    } else if (box.top < frame.top - 1 || box.bottom > frame.bottom + 1) return `cut at the top or bottom of .${outer.classList[0]}`
  }
  return box.left < -1 || box.right > document.documentElement.clientWidth + 1 ? "off the screen" : null
}

export function textFaults(root) {
  const texts = visibleTexts(root), faults = []
  for (const box of texts) {
    const cause = clip(box)
    if (cause) faults.push(`"${box.text}" is ${cause}`)
    if (/\b(nan|NaN|undefined|None)\b(?!:)|\b1 (points|observations|steps|runs)\b|\b[A-Z]_k\b/.test(box.text) && box.text !== "None" && !/[\d,.]1 \w+s/.test(box.text))
      faults.push(`"${box.text}" is raw`)
  }
  const shown = texts.filter(({top, bottom}) => bottom > top)
  shown.forEach((a, index) => {
    for (const b of shown.slice(index + 1))
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1)
        faults.push(`"${a.text}" overlaps "${b.text}"`)
  })
  const pen = document.createElement("canvas").getContext("2d")
  for (const select of root.querySelectorAll("select")) {
    pen.font = getComputedStyle(select).font
    const {text} = select.selectedOptions[0] ?? {text: ""}
    if (!text || pen.measureText(text).width > select.clientWidth - 18) faults.push(`the menu's "${text}" is clipped`)
  }
  // Only columns of text scroll, and on a narrow page not even those.
  for (const element of root.querySelectorAll("div, aside, section"))
    if (getComputedStyle(element).overflowY === "auto" && element.scrollHeight > element.clientHeight + 1)
      if (innerWidth <= 860 || !element.matches(".text, .notice *")) faults.push(`.${element.classList[0]} scrolls by itself`)
  if (document.documentElement.scrollWidth > document.documentElement.clientWidth) faults.push("the page scrolls sideways")
  for (const fault of root.querySelectorAll("main .stage .fault, main > .fault, .curve .fault")) faults.push(fault.textContent)
  return faults
}

// The name and the box on the page of each picture that is not scrolled out of sight.
export function pictures(root) {
  const all = root.querySelectorAll(".plot:not(:has(.empty)), .row:not(:has(.away)) .strip, .board, .terminal svg, [data-figure]")
  return [...all].filter((element) => element.checkVisibility()).flatMap((element) => {
    const {left, right, top, bottom, width, height} = element.getBoundingClientRect(), box = {element, left, right, top, bottom}
    clip(box)
    const name = element.closest("figure")?.className ?? element.className
    return box.bottom - box.top < height - 1 ? [] : [[name, left + scrollX, top + scrollY, width, height]]
  })
}

// Lines that are equal for two pages that look alike. A link holds no undo history and no notice.
export function appearance(root) {
  const skipped = ".history, .notices, .check-report, .ring, .studies [role=status]:not(.verdict), .studies .fault, .result:has(.running) > *"
  const lines = []
  for (const element of root.querySelectorAll("*")) {
    if (element.closest(skipped) || element.parentElement.closest("[data-figure]")) continue
    const {left, width, height} = element.getBoundingClientRect()
    const attributes = [...element.attributes].filter(({name}) => !/^(data-(revision|figure|link|follows)|open)/.test(name))
    const text = [...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map(({data}) => data)
    const written = attributes.map(({name, value}) => `${name}=${value.replaceAll(" ", "").replace(/;$/, "").replace(/\d+\.\d+/g, Number)}`).sort()
    const place = element.matches("figure") ? [left, width, height].map(Math.round) : []
    if (!element.closest("details")) lines.push([element.localName, ...written, text, element.value, element.checked, place].join(" "))
  }
  return lines
}

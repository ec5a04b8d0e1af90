// Pointing at anything, by mouse, finger or keyboard, says what it is. A sampled point also lights
// up in the other pictures of its run.
const REACH = {mouse: 12, touch: 22} // Pixels. A finger is wider than a pointer.

// Each is [x, y, text, key], with x and y in thousandths of the map from its bottom left.
const readoutsOf = (plot) => JSON.parse(plot.dataset.readouts)

export function nearestReadout(plot, event, accepts = () => true) {
  const {left, bottom, width, height} = plot.getBoundingClientRect()
  let found = null, least = REACH[event.pointerType] ?? REACH.mouse
  for (const readout of readoutsOf(plot).filter(accepts)) {
    const across = left + (width * readout[0]) / 1000 - event.clientX
    const distance = Math.hypot(across, bottom - (height * readout[1]) / 1000 - event.clientY)
    if (distance <= least) [found, least] = [readout, distance]
  }
  return found
}

export const isSampled = ([, , , key]) => key !== null

export function showRing(plot, [x, y]) {
  const ring = plot.querySelector(".ring")
  ring.hidden = false
  Object.assign(ring.style, {left: `${x / 10}%`, bottom: `${y / 10}%`})
}

// Returns a function that takes it all away.
export function followPointer(root, listen) {
  const tip = Object.assign(document.createElement("div"), {className: "tip", role: "tooltip", hidden: true})
  root.after(tip)
  let term = null // The one whose meaning is on show.

  function clear() {
    tip.hidden = true
    for (const ring of root.querySelectorAll(".plot:not(:focus-visible) > .ring")) ring.hidden = true
    for (const lit of root.querySelectorAll(".lit")) lit.classList.remove("lit")
  }

  function say(text, x, y) {
    Object.assign(tip, {hidden: false, textContent: text})
    tip.style.left = "0"
    const frame = root.getBoundingClientRect(), {offsetWidth: width, offsetHeight: height} = tip
    const left = Math.max(4, Math.min(x - frame.left - width / 2, frame.width - width - 4))
    const top = y - height - 16 > Math.max(0, frame.top) ? y - height - 16 : y + 24
    Object.assign(tip.style, {left: `${left}px`, top: `${top - frame.top}px`})
  }

  function light(run, key) {
    for (const mark of run.querySelectorAll(`[data-point="${key}"]`)) mark.classList.add("lit")
    for (const plot of run.querySelectorAll(".map .plot")) {
      const readout = readoutsOf(plot).find((candidate) => candidate[3] === Number(key))
      if (readout) showRing(plot, readout)
    }
  }

  function point(event) {
    clear()
    if (event.buttons && event.type === "pointermove") return
    const {target} = event, plot = target.closest(".map .plot")
    const readout = plot && (nearestReadout(plot, event, isSampled) ?? nearestReadout(plot, event))
    const key = readout?.[3] ?? target.closest("[data-point]")?.dataset.point
    if (key !== undefined && target.closest(".run")) light(target.closest(".run"), key)
    const text = readout?.[2] ?? target.closest("[data-about]")?.dataset.about
    if (text) say(text, event.clientX, event.clientY)
    term = target.closest("dfn")
  }

  listen(root, "pointermove", point)
  listen(root, "pointerdown", point)
  listen(root, "pointerleave", (event) => event.pointerType === "mouse" && clear())
  listen(root, "pointercancel", clear)
  // A tap on the next term takes the focus from the last one only after it has shown its meaning.
  listen(root, "focusout", ({target}) => target === term && clear())
  listen(root, "focusin", ({target}) => {
    const {left, top, width} = target.getBoundingClientRect()
    if (!target.matches("dfn:focus-visible")) return
    say(target.dataset.about, left + width / 2, top + 8)
    term = target
  })
  return clear
}

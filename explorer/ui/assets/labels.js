// Keeps texts apart. Only the browser knows how large they are.

// The sides of its point on which a label may stand, the best first.
const SIDES = [[1, -1], [1, 1], [-1, -1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]]

const overlap = (a, b, gap = 0) =>
  a.left < b.right + gap && b.left < a.right + gap && a.top < b.bottom && b.top < a.bottom

// Each label takes the side that hides the fewest marks. One that finds no room is left out.
function planLabels(plot) {
  const frame = plot.getBoundingClientRect(), taken = []
  const anchor = ({style}) => [
    (frame.width * parseFloat(style.left)) / 100,
    frame.height * (1 - parseFloat(style.bottom) / 100),
  ]
  const reach = 0.6 * parseFloat(getComputedStyle(plot.querySelector(".marks")).fontSize)
  const marks = [...plot.querySelectorAll(".mark")].map(anchor)
    .map(([x, y]) => ({left: x - reach, right: x + reach, top: y - reach, bottom: y + reach}))
  return [...plot.querySelectorAll(".label")].map((label) => {
    const [x, y] = anchor(label), {width, height} = label.getBoundingClientRect()
    let best = null
    SIDES.forEach(([across, down], order) => {
      const gap = (across && down ? 1.05 : 1.5) * reach
      const wanted = x + across * gap + ((across - 1) * width) / 2, top = y + down * gap + ((down - 1) * height) / 2
      const left = Math.max(0, Math.min(frame.width - width, wanted))
      const box = {left, top, right: left + width, bottom: top + height}
      if (box.right > frame.width + 1 || top < 0 || box.bottom > frame.height) return
      if (taken.some((other) => overlap(box, other, 3))) return
      const cost = marks.filter((mark) => overlap(box, mark)).length + Math.abs(left - wanted) / 20 + order / 20
      if (!best || cost < best.cost) best = {box, cost}
    })
    if (best) taken.push(best.box)
    return [label, best ? {visibility: "visible", translate: `${best.box.left - x}px ${best.box.bottom - y}px`} : {visibility: "hidden"}]
  })
}

// A tick is left out if it would touch an earlier one, or stick out of its figure.
function planTicks(figure) {
  const {left, right} = figure.getBoundingClientRect(), taken = []
  return [...figure.querySelectorAll(".axis span")].map((tick) => {
    const box = tick.getBoundingClientRect()
    const fits = box.left >= left - 4 && box.right <= right + 4 && !taken.some((other) => overlap(box, other, 5))
    if (fits) taken.push(box)
    return [tick, {visibility: fits ? "" : "hidden"}]
  })
}

// Everything is measured before anything is changed, so the page is laid out only once.
export function placeLabels(root) {
  const plans = [
    ...[...root.querySelectorAll(".map .plot")].flatMap(planLabels),
    ...[...root.querySelectorAll("figure")].flatMap(planTicks),
  ]
  for (const [element, style] of plans) Object.assign(element.style, style)
}

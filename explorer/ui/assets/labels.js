// Keeps texts apart. Only the browser knows how large they are.

// The sides of its point on which a label may stand, the best first.
const SIDES = [[1, -1], [1, 1], [-1, -1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]]
const DISTANCES = [1.7, 3.2, 5] // From its point, in radii of a mark.

const overlap = (a, b, gap = 0) =>
  a.left < b.right + gap && b.left < a.right + gap && a.top < b.bottom && b.top < a.bottom

const apart = ({left, right, top, bottom}, [x, y]) => Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom))

// Each label takes the place that hides the fewest marks and seems to belong to no other, and a line
// leads from it to its point. One that finds no room is left out.
function planLabels(plot) {
  const frame = plot.getBoundingClientRect(), taken = []
  const pixels = (across, up) => [frame.width * across, frame.height * (1 - up)]
  const anchor = ({style}) => pixels(parseFloat(style.left) / 100, parseFloat(style.bottom) / 100)
  const reach = 0.6 * parseFloat(getComputedStyle(plot.querySelector(".marks")).fontSize)
  const around = (weight) => ([x, y]) => ({left: x - reach, right: x + reach, top: y - reach, bottom: y + reach, weight})
  const sampled = JSON.parse(plot.dataset.readouts).filter(([, , , key]) => key !== null)
  const marks = [...plot.querySelectorAll(".mark")].map(anchor)
  const obstacles = [
    ...marks.map(around(1)),
    ...[...plot.querySelectorAll(".mark:is(.m-best, .m-global)")].map(anchor).map(around(10)),
    ...sampled.map(([x, y]) => pixels(x / 1000, y / 1000)).map(around(0.25)),
  ]
  return [...plot.querySelectorAll(".label")].map((label) => {
    // Unlike its bounding box, these sizes do not depend on where it stood before.
    const [x, y] = anchor(label), {offsetWidth: width, offsetHeight: height} = label
    let best = null
    for (const distance of DISTANCES) SIDES.forEach(([across, down], order) => {
      const gap = (across && down ? 1 : 1.4) * distance * reach
      const wanted = x + across * gap + ((across - 1) * width) / 2, top = y + down * gap + ((down - 1) * height) / 2
      const left = Math.max(0, Math.min(frame.width - width, wanted))
      const box = {left, top, right: left + width, bottom: top + height}
      if (box.right > frame.width + 1 || top < 0 || box.bottom > frame.height) return
      if (taken.some((other) => overlap(box, other, 8))) return
      const hidden = obstacles.reduce((sum, other) => sum + overlap(box, other, 4) * other.weight, 0)
      const isAmbiguous = marks.some((mark) => apart(box, mark) < apart(box, [x, y]) - 1)
      const cost = hidden + 0.7 * isAmbiguous + distance / 8 + Math.abs(left - wanted) / 100 + order / 50
      if (!best || cost < best.cost) best = {box, cost}
    })
    if (!best) return [label, {visibility: "hidden", translate: "", "--angle": "", "--x": "", "--y": "", "--length": ""}]
    const {left, right, top, bottom} = best.box
    taken.push(best.box)
    const [u, v] = [Math.max(left, Math.min(right, x)), Math.max(top, Math.min(bottom, y))]
    const line = {"--x": u - left, "--y": v - top, "--length": Math.max(0, Math.hypot(x - u, y - v) - 0.7 * reach)}
    const style = {visibility: "visible", translate: `${left - x}px ${bottom - y}px`, "--angle": `${Math.atan2(y - v, x - u)}rad`}
    for (const [name, value] of Object.entries(line)) style[name] = `${value}px`
    return [label, style]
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
  for (const [element, style] of plans)
    for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value)
}

// What the mouse, a finger and the keyboard do on a map, as messages in positions on the lattice.
import {isSampled, nearestReadout, showRing} from "./pointing.js"

const LEAST_DRAG = 5 // Pixels.
export const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]}

const extentOf = (plot) => plot.dataset.extent.split(",").map(Number)
const plotOf = (event) => event.target.closest(".map .plot[data-input]")
const canZoom = (plot) => plot.closest(".map").querySelector(".zoom") !== null

function positionAt(plot, across, up) {
  const [left, right, bottom, top] = extentOf(plot)
  return [left + across * (right - left), bottom + up * (top - bottom)]
}

function positionOf(plot, {clientX, clientY}) {
  const {left, bottom, width, height} = plot.getBoundingClientRect()
  return positionAt(plot, (clientX - left) / width, (bottom - clientY) / height)
}

// The window on show, with each end changed by `move(end, axis)`.
function windowMessage(plot, move) {
  const ends = plot.dataset.window.split(",").map((end, index) => Math.round(move(Number(end), index >> 1)))
  return `window:${ends}`
}

export function followMaps(root, listen, send, sendLatest) {
  let press = null, cursor = null, wheeled = 0

  listen(root, "pointerdown", (event) => {
    const plot = plotOf(event)
    if (!plot || event.button) return
    const held = plot.dataset.drag && nearestReadout(plot, {...pointer(event), pointerType: "touch"})
    const from = held ? positionAt(plot, held[0] / 1000, held[1] / 1000) : positionOf(plot, event)
    press = {plot, from, held, id: event.timeStamp, ...pointer(event), hasMoved: false}
  })

  listen(document, "pointermove", (event) => {
    if (!press) return
    const {plot, from, held, id} = press, moved = [event.clientX - press.clientX, event.clientY - press.clientY]
    press.hasMoved ||= Math.hypot(...moved) > LEAST_DRAG
    if (!press.hasMoved) return
    if (held) sendLatest(`${plot.dataset.drag}:${id} ${from} ${positionOf(plot, event).map(Math.round)}`)
    else if (canZoom(plot)) plot.style.setProperty("--panned", `${moved[0]}px ${moved[1]}px`)
  })

  listen(document, "pointerup", (event) => {
    if (!press) return
    const {plot, from, held, hasMoved} = press, to = positionOf(plot, event)
    endPress()
    if (hasMoved) {
      if (!held && canZoom(plot)) send(windowMessage(plot, (end, axis) => end + from[axis] - to[axis]))
    } else if (!(canZoom(plot) && nearestReadout(plot, event, isSampled))) { // That is read, not chosen.
      send(`${plot.dataset.input}:${to}`)
    }
  })

  function endPress() {
    press?.plot.style.removeProperty("--panned")
    press = null
  }
  listen(document, "pointercancel", endPress)

  // Where the page itself can scroll, the wheel zooms only with Ctrl, as a pinch on a touchpad does.
  listen(root, "wheel", (event) => {
    const plot = plotOf(event), fillsScreen = root.querySelector(".whole") && root.offsetHeight <= innerHeight + 1
    if (!plot || !canZoom(plot) || !(event.ctrlKey || fillsScreen)) return
    event.preventDefault()
    wheeled += event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 4 : 1)
    if (Math.abs(wheeled) < 50) return
    const centre = positionOf(plot, event), factor = 1.4 ** Math.sign(wheeled)
    wheeled = 0
    sendLatest(windowMessage(plot, (end, axis) => centre[axis] + factor * (end - centre[axis])))
  })

  // On a map that takes the focus, the arrow keys move a ring and Enter clicks there.
  listen(root, "keydown", (event) => {
    const plot = plotOf(event), move = ARROWS[event.key]
    if (!plot || !(move || event.key === "Enter")) return
    event.preventDefault()
    const [left, right, bottom, top] = extentOf(plot)
    const within = (value, low, high) => Math.max(Math.ceil(low), Math.min(Math.floor(high), Math.round(value)))
    const [x, y] = (cursor ?? positionAt(plot, 0.5, 0.5)).map((value, axis) => value + (move?.[axis] ?? 0))
    cursor = [within(x, left, right), within(y, bottom, top)]
    showRing(plot, [(1000 * (cursor[0] - left)) / (right - left), (1000 * (cursor[1] - bottom)) / (top - bottom)])
    if (!move) send(`${plot.dataset.input}:${cursor}`)
  })
}

const pointer = ({clientX, clientY}) => ({clientX, clientY})

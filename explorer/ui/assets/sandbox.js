// Turns taps and drags on the sandbox's map into lattice points for the server.
// `gesture` holds the whole gesture so far, so a message that is overtaken loses nothing.
const REACH = 22 // Pixels: wide enough for a finger.

export default ({plot, points, gesture, held, corner}, event) => {
  const scale = plot.inner_width / (plot.x_range.end - plot.x_range.start)
  const cell = [event.x, event.y].map((value, axis) => Math.max(0, Math.min(corner[axis], Math.round(value))))

  function nearestWithin(pixels) {
    const {x, y} = points.data
    const distances = Array.from(x, (_, i) => scale * Math.hypot(x[i] - event.x, y[i] - event.y))
    const index = distances.indexOf(Math.min(...distances))
    return distances[index] <= pixels ? [x[index], y[index]] : null
  }
  const ring = (at) => { held.data = {x: at ? [at[0]] : [], y: at ? [at[1]] : []} }
  const isOnBoard = Math.hypot(cell[0] - event.x, cell[1] - event.y) < 1

  switch (event.event_name) {
    case "mousemove":
      if (!gesture.drag) ring(isOnBoard ? cell : null)
      break
    case "mouseleave":
      if (!gesture.drag) ring(null)
      break
    case "tap":
      if (isOnBoard) gesture.tags = ["tap", Math.random(), ...cell, ...cell]
      break
    case "panstart": {
      const from = nearestWithin(REACH)
      gesture.drag = from && {id: Math.random(), from}
      break
    }
    case "pan":
    case "panend":
      if (gesture.drag) gesture.tags = ["drag", gesture.drag.id, ...gesture.drag.from, ...cell]
      if (event.event_name === "panend") gesture.drag = null
      ring(gesture.drag && [event.x, event.y])
  }
}

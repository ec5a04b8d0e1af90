// Plays a step forward: the old area fades, the rays grow, observations fall and the star travels.
// The page already holds the new picture, so stopping at any moment leaves the right one.
const PHASES = 5
const MILLISECONDS = 800
const APPEAR = [{opacity: 0, offset: 0}]

// Where things are, read from their attributes: asking for pixels would lay the page out.
export function notePlaces(root) {
  const span = (mark) => mark && (mark.style.width ? {left: mark.style.left, width: mark.style.width} : {left: mark.style.left})
  const runs = [...root.querySelectorAll(".run")].map((run) => ({
    run,
    extent: run.querySelector("[data-extent]")?.dataset.extent,
    star: run.querySelector(".map .mark.m-best")?.style.cssText,
    area: run.querySelector(".sheet .m-area:not(.dots)")?.cloneNode(),
    rays: run.querySelector(".sheet .m-rays")?.getAttribute("d"),
    axis: run.querySelector(".foot")?.textContent,
    rows: new Map([...run.querySelectorAll(".row[data-point]")].map((row, rank) => {
      const marks = [".mean", ".interval"].map((name) => row.querySelector(name))
      return [row.dataset.point, {row, rank, marks, spans: marks.map(span)}]
    })),
  }))
  return {runs, moment: Number(root.querySelector("[data-moment]")?.dataset.moment)}
}

// `period` is the time to the next move, in milliseconds. Returns a function that ends the motion.
export function playStep(root, before, period) {
  const now = notePlaces(root), playing = [], pace = Math.min(1, (0.9 * period) / MILLISECONDS)
  const isNext = now.moment > before.moment && now.moment <= before.moment + PHASES
  const play = (mark, frames, delay, duration) => {
    const timing = {delay: pace * delay, duration: pace * duration, easing: "ease-in-out", fill: "backwards"}
    if (mark) playing.push(mark.animate(frames, timing))
  }
  const isWanted = isNext && pace > 0.25 && !matchMedia("(prefers-reduced-motion: reduce)").matches
  for (const [index, {run, ...next}] of isWanted ? now.runs.entries() : []) {
    const old = before.runs[index], all = (selector) => run.querySelectorAll(selector)
    if (!old) continue
    if (old.extent === next.extent && old.area && next.area && !old.area.isEqualNode(next.area)) {
      run.querySelector(".sheet .m-area").before(old.area)
      old.area.classList.add("passing")
      play(old.area, {opacity: [0.8, 0]}, 0, MILLISECONDS)
      playing.at(-1).onfinish = () => old.area.remove()
      for (const part of all(".sheet .m-area:not(.passing), .sheet .m-bisectors")) play(part, APPEAR, 0, 250)
    }
    for (const mark of all(".mark.m-new, .thread.new")) play(mark, APPEAR, 150, 200)
    if (old.rays !== next.rays) growRays(run, play)
    if (old.extent === next.extent && old.star && old.star !== next.star) {
      const [left, bottom] = old.star.match(/-?[\d.]+%/g)
      play(run.querySelector(".map .mark.m-best"), [{left, bottom, offset: 0}], 500, 300)
      for (const label of all(".label")) play(label, APPEAR, 650, 150)
    }
    for (const [point, {row, rank, marks, spans}] of next.rows) {
      const was = old.rows.get(point)
      if (!was) play(row, APPEAR, 100, 250)
      else if (was.rank !== rank) play(row, {translate: [`0 ${100 * (was.rank - rank)}%`, "0"]}, 0, 300)
      marks.forEach((mark, n) => play(mark, old.axis === next.axis && was?.spans[n] ? [was.spans[n], spans[n]] : APPEAR, 400, 300))
    }
    for (const dots of all(".strip .m-fresh")) play(dots, [{opacity: 0, translate: "0 -700px", offset: 0}], 250, 250)
  }
  return () => {
    for (const animation of playing) animation.cancel()
    for (const area of root.querySelectorAll(".passing")) area.remove()
  }
}

function growRays(run, play) {
  const [rays, ...rest] = [".sheet .m-rays:not(.dots)", ".sheet .m-rays.dots", ".sheet .m-ray_links"].map((name) => run.querySelector(name))
  const [x, y] = rays?.getAttribute("d").match(/-?[\d.]+/g) ?? []
  play(rays, {scale: [0, 1], transformOrigin: Array(2).fill(`${x}px ${y}px`)}, 250, 250)
  for (const part of rest) play(part, APPEAR, 450, 100)
}

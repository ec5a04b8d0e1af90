// An exported page. If it holds a run, this stands in for the server; export.py packs the frames.
import {mountPage} from "./page.js"

async function unpack(text) {
  const zipped = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))])
  return new Response(zipped.stream().pipeThrough(new DecompressionStream("gzip"))).json()
}

function playRun(root, {frames, pieces, start}) {
  const [opening, closing] = root.innerHTML.split("</main>")
  let index = start, isPlaying = false, byPhase = frames[start].phase !== "select"
  const stops = () => [...frames.keys()].filter((n) => byPhase || frames[n].phase === "select")
  const next = () => stops().find((n) => n > index) ?? index
  const joined = (numbers) => numbers.map((number) => pieces[number]).join("")
  const button = (act, label, key) => `<button type="button" data-act="${act}" data-key="${key}">${label}</button>`

  // Python has escaped every text of a frame.
  function draw() {
    const {position, total, stage, curve} = frames[index]
    page.show(`${opening}<div class="stage card"><div class="transport"><div class="moves">
      ${button("first", "Reset", "Home")}${button("back", "Back", "ArrowLeft")}${button("step", "Step", "ArrowRight")}
      ${button("play", isPlaying ? "Pause" : "Play", "Space")}${isPlaying ? '<button hidden data-act="step" data-tick="500"></button>' : ""}</div>
      <div class="timeline"><input type="range" data-input="seek" data-live aria-label="Timeline" max="${stops().length - 1}" value="${stops().findIndex((n) => n >= index)}"></div>
      <label class="check options"><input type="checkbox" data-input="phases" ${byPhase ? "checked" : ""}>Phase by phase</label>
      <div class="status"><b>${position}</b> <span>${total}</span></div></div>${joined(stage)}</div>
      <div class="curve card">${joined(curve)}</div></main>${closing}`)
  }

  const page = mountPage(root, (message) => {
    const [act, value] = message.split(":"), last = frames.length - 1
    if (act === "play" && !isPlaying && index === last) index = 0
    if (act === "phases") byPhase = value === "true"
    const back = stops().findLast((n) => n < index) ?? 0
    index = {first: 0, back, step: next(), seek: stops()[value]}[act] ?? index
    isPlaying = index < last && (act === "play" ? !isPlaying : isPlaying && act === "step")
    draw()
  })
  draw()
}

const root = document.getElementById("box"), packed = document.getElementById("frames").textContent
if (packed) playRun(root, await unpack(packed))
else mountPage(root, () => {})

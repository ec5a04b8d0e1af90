// The timeline of an exported run. Its frames were drawn in Python; reel.py describes the packing.
const element = (id) => document.getElementById(id)
const PLAY_MILLISECONDS = 400

async function unpack(text) {
  const zipped = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))])
  const unzipped = zipped.stream().pipeThrough(new DecompressionStream("gzip"))
  const bytes = new Uint8Array(await new Response(unzipped).arrayBuffer())
  const parse = (part) => JSON.parse(new TextDecoder().decode(part))
  const poolStart = bytes.indexOf(10) + 1
  const {frames, entries} = parse(bytes.subarray(0, poolStart))
  function value(number) {
    const [kind, shape, start, end] = entries[number]
    const part = bytes.slice(poolStart + start, poolStart + end)
    if (kind === "image") return [Bokeh.require("core/util/ndarray").ndarray(part, {dtype: "uint8", shape})]
    return kind === "numbers" ? new Float64Array(part.buffer) : parse(part)
  }
  return {frames, value}
}

const {frames, value} = await unpack(element("reel").textContent)
const documents = {}
for (const [id, item] of Object.entries(JSON.parse(element("figures").textContent))) {
  await Bokeh.embed.embed_item(item, id)
  documents[id] = Bokeh.documents.at(-1)
}

let index = null, timer = null
const stops = () => [...frames.keys()].filter((i) => frames[i].whole || element("phases").checked)

function show(next) {
  const frame = frames[next], last = frames[index]
  for (const [id, plot] of Object.entries(documents))
    for (const [name, number] of Object.entries(frame[id]))
      if (number !== last?.[id][name])
        plot.get_model_by_name(name).data = Object.fromEntries(value(number).map(([column, n]) => [column, value(n)]))
  // Python has escaped these.
  for (const id of ["iteration", "total", "sentence", "caption"]) element(id).innerHTML = frame[id]
  index = next
  const timeline = element("timeline")
  timeline.max = stops().length - 1
  timeline.value = stops().findIndex((i) => i >= index)
  timeline.setAttribute("aria-valuetext", element("iteration").textContent)
}

function forward() {
  show(stops().find((i) => i > index) ?? index)
  if (index === frames.length - 1) pause()
}

function pause() {
  clearInterval(timer)
  timer = null
  element("play").textContent = "Play"
}

function play() {
  if (index === frames.length - 1) show(0)
  timer = setInterval(forward, PLAY_MILLISECONDS)
  element("play").textContent = "Pause"
}

function go(next) {
  pause()
  show(next)
}

element("reset").onclick = () => go(0)
element("back").onclick = () => go(stops().findLast((i) => i < index) ?? 0)
element("step").onclick = forward
element("play").onclick = () => (timer ? pause() : play())
element("timeline").oninput = (event) => go(stops()[event.target.value])
element("phases").onchange = () => show(index)
document.onkeydown = (event) => {
  const id = {ArrowRight: "step", ArrowLeft: "back", Home: "reset", " ": "play"}[event.key]
  if (!id || event.altKey || event.ctrlKey || event.metaKey) return
  if (event.key === " " && event.target.matches("button, #phases")) return
  event.preventDefault()
  element(id).click()
}
show(frames.findIndex((frame) => frame.whole && frame.cursor === Number(document.body.dataset.cursor)))

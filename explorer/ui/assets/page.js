// Shows a page's HTML in `root`, and turns what the visitor does into messages for `send`.
// kit/html.py describes them. The dashboard and its exports share this.
import {showFigures} from "./figures.js"
import {placeLabels} from "./labels.js"
import {ARROWS, followMaps} from "./map.js"
import {morph, resetControls} from "./morph.js"
import {notePlaces, playStep} from "./motion.js"
import {forgetNotes, keepNote, showNotes} from "./notes.js"
import {followPointer} from "./pointing.js"

const valueOf = (control) => `${control.dataset.input}:${control.type === "checkbox" ? control.checked : control.value}`

function keyName({key, ctrlKey, metaKey, altKey, shiftKey}) {
  if ((ctrlKey || metaKey) && key.toLowerCase() === "z") return shiftKey ? "Ctrl+Y" : "Ctrl+Z"
  return ctrlKey || metaKey || altKey || shiftKey ? null : key.replace(" ", "Space").replace(/\W/g, "")
}

export function mountPage(root, send) {
  const listening = new AbortController()
  const listen = (target, type, action, capture = false) => target.addEventListener(type, action, {capture, signal: listening.signal})
  const clearPointing = followPointer(root, listen)
  const resizing = new ResizeObserver(() => placeLabels(root))
  let held = null, endMotion = () => {}

  // A drag sends its latest place once the last has been drawn, so no backlog builds.
  let waiting = null, unanswered = null
  function sendWaiting() {
    clearTimeout(unanswered)
    unanswered = waiting === null ? null : setTimeout(sendWaiting, 400)
    const message = waiting
    waiting = null
    if (message !== null) send(message)
  }
  function sendLatest(message) {
    waiting = message
    if (unanswered === null) sendWaiting()
  }

  let ticking = null, lastTick = 0
  function awaitTick() {
    clearTimeout(ticking)
    const ticker = root.querySelector("[data-tick]")
    if (!ticker) return
    const {act, tick} = ticker.dataset
    ticking = setTimeout(() => requestAnimationFrame(() => {
      lastTick = performance.now()
      send(act)
    }), Math.max(0, lastTick + Number(tick) - performance.now()))
  }

  function refresh() {
    resetControls(root, held)
    showNotes(root)
    showFigures(root)
    placeLabels(root)
    resizing.disconnect()
    for (const watched of [root, ...root.querySelectorAll(".map")]) resizing.observe(watched)
    awaitTick()
    sendWaiting()
  }

  function show(html) {
    endMotion()
    clearPointing()
    const before = notePlaces(root), next = document.createElement("template")
    const focused = root.getRootNode().activeElement, turned = root.querySelector("main > [data-page]")
    const hadFocus = root.contains(focused), period = root.querySelector("[data-tick]")?.dataset.tick
    next.innerHTML = html
    morph(root, next.content)
    // A reader who turns a page is led to the top of the next.
    if (hadFocus && !focused.isConnected) root.querySelector("h2[tabindex]")?.focus({preventScroll: true})
    if (turned && !turned.isConnected && root.querySelector(".whole")) root.querySelector("main").scrollIntoView()
    refresh()
    endMotion = playStep(root, before, Number(root.querySelector("[data-tick]")?.dataset.tick ?? period ?? Infinity))
  }

  listen(root, "click", ({target}) => {
    const button = target.closest("button")
    if (button && "forget" in button.dataset) {
      if (!confirm("Clear your predictions, your explanations and your challenge?")) return
      forgetNotes()
    }
    if (button?.dataset.act) send(button.dataset.act)
    else if (button?.dataset.input) send(valueOf(button))
  })
  listen(root, "input", ({target}) => {
    if (target.dataset.note) return keepNote(target)
    held = target
    if ("live" in target.dataset) sendLatest(valueOf(target))
    target.closest(".slider")?.querySelector("output").replaceChildren(target.value)
  })
  listen(root, "change", ({target}) => {
    held = null
    if (target.dataset.input && !("live" in target.dataset)) send(valueOf(target))
  })
  listen(root, "focusout", () => { held = null })
  listen(document, "pointerdown", () => endMotion())
  listen(document, "keydown", (event) => {
    const path = event.composedPath(), [target] = path, name = keyName(event)
    if (!name || !(path.includes(root) || root.querySelector(".whole"))) return
    if (name in ARROWS && target.matches(".board button")) return moveOnBoard(event, target)
    const isTaken = target.matches("input:not([type=checkbox]), select, textarea, .plot") && name !== "Escape"
    const button = [...root.querySelectorAll(`[data-key~="${name}"]:enabled`)].at(-1) // A notice is last.
    if (!button || isTaken || (name === "Space" && target.matches("button, input, summary"))) return
    event.preventDefault()
    event.stopPropagation()
    button.click()
  }, true)
  followMaps(root, listen, send, sendLatest)
  refresh()

  function stop() {
    listening.abort()
    resizing.disconnect()
    clearTimeout(ticking)
  }
  return {show, listen, stop}
}

function moveOnBoard(event, button) {
  const board = button.parentElement, buttons = [...board.querySelectorAll("button")]
  const side = Number(board.dataset.columns), index = buttons.indexOf(button), [right, up] = ARROWS[event.key]
  const within = (value) => Math.max(0, Math.min(side - 1, value))
  event.preventDefault()
  buttons[side * within(Math.floor(index / side) - up) + within((index % side) + right)].focus()
}

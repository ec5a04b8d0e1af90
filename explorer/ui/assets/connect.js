// The browser's half of kit/component.py: frames, messages, the address bar and downloads.
import {withNotes} from "./notes.js"
import {mountPage} from "./page.js"

export function connect(holder, line, params, component) {
  const root = Object.assign(document.createElement("div"), {className: "root"})
  holder.replaceChildren(root)

  // An event, unlike a change of a param, is never merged with the next one.
  function send(message) {
    line.value = message
    line.dispatchEvent(new Event("change"))
  }
  const page = mountPage(root, send)

  // Browsers refuse an address that changes many times a second, and a change would delay the paint.
  let address = null, link = null, addressTimer = null
  function showAddress() {
    addressTimer ??= setTimeout(() => {
      addressTimer = null
      history.replaceState(history.state, "", `?${address}`)
    }, 350)
  }

  // A frame's two params arrive one after the other.
  let isDue = false
  function update() {
    if (isDue) return
    isDue = true
    queueMicrotask(() => {
      isDue = false
      page.show(params.changing.map((piece, index) => piece + (params.reused[index] ?? "")).join(""))
      const given = root.firstElementChild?.dataset ?? {}
      if ("followsSystem" in given && matchMedia("(prefers-color-scheme: dark)").matches) setTimeout(send, 0, "theme.dark")
      if (!given.address) return
      ;({address, link} = given)
      showAddress()
    })
  }

  // The clipboard is closed to pages served without TLS from another machine.
  page.listen(root, "click", ({target}) => {
    if (target.dataset.act !== "copy") return
    const url = `${location.origin}${location.pathname}?${link}`, offer = () => prompt("The link to this picture", url)
    if (navigator.clipboard) navigator.clipboard.writeText(url).catch(offer)
    else offer()
  })

  function save() {
    const [download, text] = params.download
    const href = URL.createObjectURL(new Blob([download === "compass-lessons.html" ? withNotes(text) : text]))
    Object.assign(document.createElement("a"), {download, href}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60_000)
  }

  // A phone that sleeps loses its session, and every button would go dead without a word.
  const reload = Object.assign(document.createElement("button"), {className: "lost", onclick: () => location.reload()})
  reload.textContent = "The connection to the server was lost. Reload to go on from here."
  component.document?.on_event("connection_lost", () => address && holder.append(reload))
  component.document?.on_event("client_reconnected", () => reload.remove())

  update()
  return {update, save, stop: page.stop}
}

// Has BokehJS draw the studies' plots. Each is drawn while on show, and removed with its element.
const embedded = new Map()

export function showFigures(root) {
  for (const [element, views] of embedded) {
    if (element.isConnected) continue
    embedded.delete(element)
    views.then((manager) => manager.clear())
  }
  for (const element of root.querySelectorAll("[data-figure]"))
    if (!embedded.has(element)) embedded.set(element, window.Bokeh.embed.embed_item(JSON.parse(element.dataset.figure), element))
}

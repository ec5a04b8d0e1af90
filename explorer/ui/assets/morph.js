// Gives `old` the children of `next` by changing only what differs. What stays keeps its focus,
// scrolling and layout.
// A box of another kind is made anew, but a button that only changes its look must keep the focus.
const identity = (node) =>
  [node.nodeName, node.nodeName === "BUTTON" || node.classList?.[0], node.dataset?.page, node.dataset?.figure].join()

export function morph(old, next) {
  const wanted = [...next.childNodes]
  wanted.forEach((node, index) => {
    const have = old.childNodes[index]
    if (!have) old.append(node)
    else if (have.isEqualNode(node)) return
    else if (node.nodeType !== Node.ELEMENT_NODE || identity(have) !== identity(node)) have.replaceWith(node)
    else if (!have.matches("[data-figure], details")) { // Those belong to Bokeh, and to the visitor.
      for (const name of have.getAttributeNames()) if (!node.hasAttribute(name)) have.removeAttribute(name)
      for (const {name, value} of node.attributes) if (have.getAttribute(name) !== value) have.setAttribute(name, value)
      morph(have, node)
    }
  })
  while (old.childNodes.length > wanted.length) old.lastChild.remove()
}

// A control that has been used keeps its own value, whatever its attributes say, until this.
export function resetControls(root, held) {
  for (const control of root.querySelectorAll("input:not([data-note]), select")) {
    if (control === held) continue
    if (control.matches("select")) {
      const index = [...control.options].findIndex((option) => option.defaultSelected)
      if (control.selectedIndex !== index) control.selectedIndex = index
    } else if (control.type === "checkbox") control.checked = control.defaultChecked
    else if (control.value !== control.defaultValue) control.value = control.defaultValue
  }
}

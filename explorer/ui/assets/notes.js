// What a student types stays in their browser. It joins their page to hand in only as it is saved.
const PREFIX = "compass-explorer:"

// A browser may forbid storage. The notes then last as long as the page.
const storage = (() => {
  try {
    return localStorage
  } catch {
    return {}
  }
})()

const noteOf = (element) => storage[PREFIX + element.dataset.note] ?? ""

export function keepNote(field) {
  storage[PREFIX + field.dataset.note] = field.value
}

export function showNotes(root) {
  for (const field of root.querySelectorAll(":is(textarea, input)[data-note]"))
    if (field.value !== noteOf(field)) field.value = noteOf(field)
}

export function forgetNotes() {
  for (const key of Object.keys(storage)) if (key.startsWith(PREFIX)) delete storage[key]
}

export function withNotes(html) {
  const page = new DOMParser().parseFromString(html, "text/html")
  for (const element of page.querySelectorAll("[data-note]")) element.textContent = noteOf(element) || element.textContent
  return `<!doctype html>\n${page.documentElement.outerHTML}`
}

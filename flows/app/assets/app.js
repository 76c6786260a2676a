// Every page works without this. It adds dropping, pasting, copying and a run's live progress.
const { body } = document;
const drop = document.querySelector("#drop");
addEventListener("submit", () => body.classList.add("sending"));
addEventListener("pageshow", () => body.classList.remove("sending"));

if (drop) {
  const input = drop.elements.files;
  const send = () => {
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > drop.dataset.limit ? drop.dataset.tooLarge : "");
    drop.requestSubmit();
  };
  input.addEventListener("change", send);
  addEventListener("dragover", event => (event.preventDefault(), body.classList.add("dragging")));
  addEventListener("dragleave", () => body.classList.remove("dragging"));
  addEventListener("drop", event => {
    body.classList.remove("dragging");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    send();
  });
  addEventListener("paste", event => {
    if (event.target.closest?.("input, textarea")) return;
    event.preventDefault();
    const cells = document.querySelector("#paste textarea");
    document.querySelector("#paste").open = true;
    cells.value = event.clipboardData.getData("text/plain");
    cells.focus();
  });
  follow(document.querySelector("#live").textContent);
}

addEventListener("click", async ({ target }) => {
  if (!target.dataset?.copy) return;
  await navigator.clipboard.writeText(document.getElementById(target.dataset.copy).textContent);
  target.textContent = target.dataset.copied;
});

/** The run's part of the page is replaced only when its words change, so that focus and open folds stay. */
function follow(shown) {
  const live = document.querySelector("#live");
  setTimeout(async () => {
    const page = await fetch(location.pathname).then(reply => reply.text(), () => "");
    const fresh = new DOMParser().parseFromString(page, "text/html").querySelector("#live");
    document.querySelector("#offline").hidden = Boolean(fresh);
    const words = fresh?.textContent ?? shown;
    if (words !== shown) {
      live.dataset.seconds = fresh.dataset.seconds;
      live.replaceChildren(...fresh.childNodes);
    }
    follow(words);
  }, 1000 * live.dataset.seconds);
}

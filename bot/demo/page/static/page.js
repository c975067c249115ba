// Sends forms and follows links without reloading, so that the focus, the scrolling and a draft are kept.
// The server draws everything: this only swaps in the regions that have changed.
"use strict";

const NO_ANSWER = "The demo isn't answering. If you stopped it, start it again and open the address that it prints.";
const TOO_LONG = "That is too long to send. Please shorten it.";
const FIELDS = "input:not([type=hidden]), select, textarea";

const byId = (id) => document.getElementById(id);
const regionsOf = (page) => [...page.querySelectorAll("[data-region]")];
const modal = () => document.querySelector("dialog.modal");
const lastMessage = () => [...document.querySelectorAll(".message")].at(-1);

const drawn = new Map(regionsOf(document).map((region) => [region.id, region.innerHTML]));
let queue = Promise.resolve();
let waiting = 0;
let beforeModal = []; // where the focus goes back to

// Requests go one at a time, in order, so no quick click is lost. Resolves to whether the server accepted this one.
function load(url, options = {}) {
  document.body.classList.toggle("busy", ++waiting > 0);
  queue = queue
    .then(() => request(url, options))
    .catch(() => complain(NO_ANSWER))
    .finally(() => document.body.classList.toggle("busy", --waiting > 0));
  return queue;
}

async function request(url, { body, movesFocus = false, isHistory = false }) {
  const response = await fetch(url, body ? { method: "POST", body } : {});
  const text = await response.text();
  if (response.status === 413) return complain(TOO_LONG); // the web server's own refusal is not written for people
  if (!response.headers.get("Content-Type").startsWith("text/html")) return complain(text);
  const page = new DOMParser().parseFromString(text, "text/html");
  const isElsewhere = page.body.dataset.view !== document.body.dataset.view;
  history[isElsewhere && !isHistory ? "pushState" : "replaceState"](null, "", page.body.dataset.url);
  show(page, isElsewhere, movesFocus);
  return response.ok;
}

function complain(text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice problem", textContent: text });
  byId(modal()?.open ? "modal-notice" : "notice").replaceChildren(notice);
  drawn.delete(modal()?.open ? "modal" : "notice");
  return false;
}

function show(page, isElsewhere, movesFocus) {
  const focused = focusTrail();
  const [hadModal, lastId, scrolled] = [Boolean(modal()), lastMessage()?.id, byId("log").scrollTop];
  document.title = page.title;
  Object.assign(document.body.dataset, page.body.dataset);
  for (const region of regionsOf(page)) {
    if (drawn.get(region.id) === region.innerHTML) continue;
    drawn.set(region.id, region.innerHTML);
    byId(region.id).replaceChildren(...region.childNodes);
  }
  const hasNews = lastMessage()?.id !== lastId;
  if (isElsewhere || hasNews) scrollToNews();
  else byId("log").scrollTop = scrolled;
  if (hasNews && !isElsewhere) speakNews();

  if (modal()) {
    if (!hadModal) beforeModal = focused;
    openModal(focused[0]);
  } else if (movesFocus) {
    focusFirst(["editor", ...(isElsewhere ? [] : focused.slice(1))]);
  } else {
    focusFirst(hadModal ? beforeModal : focused);
  }
}

// The focused element's id, then its message's, in case the element goes.
function focusTrail() {
  return [document.activeElement.id, document.activeElement.closest(".message")?.id];
}

function focusFirst(ids) {
  const target = [...ids, "text", "log"].map((id) => id && byId(id)).find(Boolean);
  if (target === document.activeElement) return;
  target.focus({ preventScroll: target.id !== "editor" });
  if (target.id === "editor") target.selectionStart = target.value.length;
}

function openModal(focusedId) {
  if (!modal().open) modal().showModal();
  const invalid = modal().querySelector("[aria-invalid]");
  const same = [...byId("modal-body").querySelectorAll("[id]")].find(({ id }) => id === focusedId);
  const first = modal().querySelector(FIELDS) ?? byId("modal-body");
  (invalid?.querySelector(FIELDS) ?? invalid ?? same ?? first).focus();
  invalid?.closest(".input").scrollIntoView({ block: "nearest" });
}

// To the end, or to the start of the last message if it is too tall to be seen whole. Home starts at its top.
function scrollToNews() {
  const [log, last] = [byId("log"), lastMessage()];
  log.scrollTop = last ? log.scrollHeight : -log.scrollHeight;
  if (last) log.scrollTop += Math.min(0, last.getBoundingClientRect().top - log.getBoundingClientRect().top);
}

function speakNews() {
  const news = [...document.querySelectorAll(".message.new .body")].slice(-3);
  byId("spoken").textContent = news.map((body) => body.innerText).join("\n");
}

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target;
  const fields = new URLSearchParams(new FormData(form, event.submitter));
  event.submitter?.closest("dialog.question")?.close("yes");
  if (form.method === "get") return load(`/?${fields}`);
  const box = form.querySelector("#text");
  if (box) box.value = "";
  const isAccepted = await load(location.href, { body: fields });
  if (box && !isAccepted && !box.value) box.value = fields.get("text");
  if (fields.get("do") === "play") document.querySelector("main").scrollIntoView({ block: "nearest" }); // if narrow
});

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='/?']");
  const button = event.target.closest("button");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    load(link.href, { movesFocus: !link.matches("[data-keeps-focus]") });
  } else if (event.target.matches(".shortcut")) {
    event.preventDefault();
    (document.querySelector(event.target.hash) ?? byId("log")).focus();
  } else if (button?.matches("[data-asks]")) {
    const question = byId(`${button.id}-question`);
    question.returnValue = "";
    question.showModal();
    // A menu that asks first must go back to its earlier choice if the answer is no.
    if (button.hidden) question.onclose = () => question.returnValue || restore(button.parentElement);
  } else if (button?.matches("[data-denies]")) {
    button.closest("dialog").close();
  }
});

function restore(field) {
  for (const option of field.querySelectorAll("option")) option.selected = option.defaultSelected;
  for (const input of field.querySelectorAll("input")) input.checked = input.defaultChecked;
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.sends) byId(target.dataset.sends).click();
  else if (target.matches("[data-sends]")) target.form.requestSubmit();
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Enter" && target.matches("[data-enter-sends]") && !event.shiftKey && !event.isComposing) {
    event.preventDefault();
    if (target.value.trim()) target.form.requestSubmit();
  } else if (key === "Enter" && target.matches(".field > input") && (byId(`${target.id}-set`) || !modal())) {
    event.preventDefault(); // or it would press the first of the message's buttons
    byId(`${target.id}-set`)?.click();
  } else if (key === "Escape" && target.id === "editor") {
    byId("cancel-edit").click();
  }
});

// Escape has closed the bot's modal here, and the simulated Slack must be told.
document.addEventListener("close", ({ target }) => target === modal() && byId("modal-close").click(), true);

window.addEventListener("popstate", () => load(location.href, { isHistory: true, movesFocus: true }));

history.replaceState(null, "", document.body.dataset.url);
scrollToNews();
if (modal()) openModal();
else focusFirst([]);

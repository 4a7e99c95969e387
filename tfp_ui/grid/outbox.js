// Holds each edit, in the browser's storage too, and sends it again and again until the server has stored it.
class Outbox {
  static PREFIX = "tfp edit ";
  // Milliseconds until edits that got no answer are sent again, and between parcels while someone is typing.
  static RETRY = 2500;
  static PAUSE = 700;

  constructor() {
    this.sender = Array.from(crypto.getRandomValues(new Uint32Array(2)), (n) => n.toString(36)).join("");
    this.count = this.attempts = this.sentAt = this.heldUntil = 0;
    // What a closed or reloaded tab left behind. The server takes no edit twice, so a live tab's may be among them.
    const left = (store) => Object.keys(store).filter((key) => key.startsWith(Outbox.PREFIX));
    this.edits = this.stored((store) => left(store).map((key) => JSON.parse(store[key]))) ?? [];
    this.edits.sort((a, b) => (a.sender === b.sender ? a.number - b.number : a.since - b.since));
    this.since = Date.now();
    this.unsent = this.edits.length > 0;
    setInterval(() => this.send(), Outbox.PAUSE / 4);
    // A parcel that left just after a click on a link would call the old page back. It waits for the new one.
    const hold = (event) => event.target.closest?.("a[href]") && (this.heldUntil = performance.now() + Outbox.RETRY);
    for (const type of ["pointerdown", "click"]) window.addEventListener(type, hold, true);
    window.addEventListener("keydown", (event) => {
      if (!event.target.closest?.("input, textarea, [contenteditable]")) this.undoKey(event);
    });
    window.addEventListener("focusin", (event) => connectionDialog() || (this.focused = event.target), true);
    new MutationObserver(() => this.dismiss()).observe(document.body, { childList: true });
  }

  // Streamlit's dialog about a lost connection would take the keys from a grid. It is closed before the next one is
  // pressed, and `show` says the same in the corner.
  dismiss() {
    const dialog = document.querySelector(".tfp-grid") && connectionDialog();
    if (dialog) dialog.querySelector("button")?.click();
    else if (this.dismissing) this.focused?.focus({ preventScroll: true });
    this.dismissing = Boolean(dialog);
  }

  // Storage may be full or forbidden. The edits are then held in memory alone.
  stored(use) {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  }

  add(asked) {
    const { sender, since } = this;
    const edit = { case: this.case, ...asked, sender, since, number: ++this.count, id: `${sender} ${this.count}` };
    this.edits.push(edit);
    this.stored((store) => store.setItem(Outbox.PREFIX + edit.id, JSON.stringify(edit)));
    this.unsent = true;
    this.send();
    return edit;
  }

  undoKey(event) {
    const letter = shortcut(event);
    if (letter !== "z" && letter !== "y") return false;
    event.preventDefault();
    this.add({ do: letter === "y" || event.shiftKey ? "redo" : "undo" });
    return true;
  }

  // One parcel is under way at a time, so a busy server gets fewer and larger ones.
  send() {
    const pause = document.activeElement?.matches(".tfp-field") ? Outbox.PAUSE : 0;
    const due = performance.now() - this.sentAt > (this.unsent && !this.awaited ? pause : Outbox.RETRY);
    if (this.edits.length && this.post && due && performance.now() > this.heldUntil) {
      [this.awaited, this.sentAt, this.unsent] = [`${this.sender} ${++this.attempts}`, performance.now(), false];
      this.post("post", { attempt: this.awaited, edits: this.edits });
    }
    this.show();
  }

  connect({ data, parentElement, setTriggerValue }) {
    if (!this.status || !parentElement.contains(this.status)) {
      this.status = parentElement.appendChild(document.createElement("span"));
      this.status.className = "tfp-saved";
    }
    // A parcel that was sent to the page before has no one to answer it.
    if (data.page !== this.page) [this.page, this.awaited, this.unsent, this.heldUntil] = [data.page, null, true, 0];
    [this.post, this.case, this.failing, this.words] = [setTriggerValue, data.case, data.failing, data.words];
    const saved = new Set(data.saved);
    for (const id of saved) this.stored((store) => store.removeItem(Outbox.PREFIX + id));
    if (this.edits.some((edit) => saved.has(edit.id))) this.waitingSince = null;
    this.edits = this.edits.filter((edit) => !saved.has(edit.id));
    if (data.attempt === this.awaited) this.awaited = null;
    this.send();
  }

  show() {
    const count = this.edits.length;
    const late = count && Date.now() - (this.waitingSince ??= Date.now()) > Outbox.RETRY + Outbox.PAUSE;
    if (!count) this.waitingSince = null;
    if (!this.status) return;
    const now = this.failing ? "failing" : late ? "late" : count ? "saving" : isAway() ? "away" : "saved";
    const [state, text] = [late || now === "away" ? "failing" : now, filled(this.words[now], { count })];
    if (this.status.textContent !== text) [this.status.dataset.state, this.status.textContent] = [state, text];
  }
}

function isAway() {
  return !document.querySelector("[data-test-connection-state=CONNECTED]");
}

function connectionDialog() {
  return isAway() ? document.querySelector("[data-testid=stDialog]") : null;
}

// A sentence from the server, with the values that only the browser knows.
function filled(sentence, values) {
  return sentence.replace(/{(\w+)}/g, (place, name) => values[name] ?? place);
}

// The letter pressed with Ctrl or Cmd. On a Cyrillic keyboard it is known by its place.
function shortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return null;
  return (/^[a-z]$/i.test(event.key) ? event.key : event.code.replace("Key", "")).toLowerCase();
}

const outbox = (window.tfpOutbox ??= new Outbox());

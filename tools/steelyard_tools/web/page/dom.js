// Building blocks. Text only ever becomes text nodes, so nothing from the board or a file is markup.

const $ = (selector) => document.querySelector(selector);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const sentence = (text) => (/^\S+\.\S/.test(text) ? text : capital(text)) + (/[.?]$/.test(text) ? "" : ".");

// Each view is {title, open(root)}. `open` may return a function, to be called with each reading.
const views = {};

// h("p.note", {hidden: true}, "text", child...): the properties may be left out.
function h(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  if (children[0]?.constructor === Object) {
    for (const [key, value] of Object.entries(children.shift())) {
      if (key.includes("-") || key === "role") node.setAttribute(key, value);
      else node[key] = value;
    }
  }
  return fill(node, children);
}

function fill(node, ...children) {
  node.replaceChildren(...children.flat(9).filter((child) => child || child === 0));
  return node;
}

const card = (title, ...children) => h("section.card", h("h2", title), children);
const field = (label, control, after) => h("label.field", h("span", label), h("span.control", control, after));
const choose = (choices, value) => h("select", choices.map((c) => h("option", { value: c, selected: c === value }, c)));
const facts = (pairs) => pairs.map(([name, value]) => h("div", h("dt", name), h("dd", value)));

// Help has `code` in it.
const prose = (text) => text.split("`").map((part, n) => (n % 2 ? h("code", part) : part));

let toastTimer;
function toast(text, bad) {
  const node = fill($("#toast"), sentence(text));
  node.className = bad ? "bad" : "";
  node.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (node.hidden = true), bad ? 8000 : 3000);
}

// A button that is off while its action runs. A failure goes into `problem`, or else a toast.
function button(label, action, style = "", problem) {
  const node = h("button" + style, { type: "button" }, label);
  node.onclick = async () => {
    node.disabled = true;
    if (problem) fill(problem);
    try {
      await action();
    } catch (error) {
      if (problem?.isConnected) fill(problem, sentence(error.message));
      else toast(error.message, true);
    }
    node.disabled = false;
  };
  return node;
}

const problemLine = () => h("p.problem", { role: "alert" });

// Resolves to true once `action` has succeeded, or to false if the dialog is dismissed.
function ask(title, content, verb, action) {
  return new Promise((resolve) => {
    const problem = problemLine();
    const done = (result) => {
      dialog.remove();
      resolve(result);
    };
    const confirm = button(verb, () => action().then(() => done(true)), ".primary", problem);
    const actions = h("div.actions", button("Cancel", () => done(false)), confirm);
    const form = h("form", { onsubmit: (event) => event.preventDefault() }, h("h2", title), content, problem, actions);
    const dialog = h("dialog", { "aria-label": title, onclose: () => done(false) }, form);
    confirm.type = "submit";
    document.body.append(dialog);
    dialog.showModal();
  });
}

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// 2500 with three places is 2.500. Done on the digits, so that nothing is ever rounded.
function decimal(digits, places) {
  const text = String(Math.abs(digits)).padStart(places + 1, "0");
  return (digits < 0 ? "-" : "") + (places ? text.slice(0, -places) + "." + text.slice(-places) : text);
}

// Chooses the view, and keeps the header true on every one.

let viewName, updateView;

function alarmText(status) {
  if (!status) {
    if (!link.status) return performance.now() > 3000 ? "No connection to the transmitter. Trying again." : "";
    return `No connection to the transmitter since ${new Date(link.heardAt).toLocaleTimeString()}. Trying again.`;
  }
  const invalid = status.weight === null && `No valid weight: ${status.state}. ${status.cell_fault ? sentence(status.cell_fault) : ADVICE[status.state] || ""}`;
  return [invalid, status.problem && sentence(status.problem)].filter(Boolean).join(" ");
}

function showReading() {
  const status = reading(), alarm = $("#alarm"), text = alarmText(status);
  const valid = status && status.weight !== null;
  if (alarm.textContent !== text) fill(alarm, text);
  alarm.hidden = !text;
  fill($("#glance"), viewName !== "weigh" && valid && weight(status.weight) + (status.net_mode ? " net" : ""));
  if (link.status || viewName === "weigh") updateView?.(status);
}

async function showView() {
  const asked = location.hash.slice(1);
  viewName = Object.keys(views).includes(asked) ? asked : "weigh";
  const view = views[viewName];
  // Each opening has its own root, so that one that was left cannot draw over the next.
  const root = h("div", { id: "view" }, h("p.note", "Loading…"));
  const notice = (title, text, action) => fill(root, h("section.card.narrow", h("h2", title), h("p", text), h("div.buttons", action)));
  updateView = null;
  $("#view").replaceWith(root);
  fill($("nav"), Object.entries(views).map(([name, { title }]) => h("a", { href: "#" + name, "aria-current": name === viewName && "page" }, title)));
  fill($("#account"), link.token ? "Log out" : "Log in");
  if (view.needsLogin && !link.token) {
    notice(view.title, "Anyone here may watch the weight. All else needs this transmitter's password.", button("Log in", logIn, ".primary"));
  } else {
    try {
      const update = await view.open(root);
      if (root.isConnected) updateView = update;
    } catch (error) {
      notice(view.title, error.reason ? sentence(error.message) : "This could not be read from the transmitter.", button("Try again", showView));
    }
  }
  showReading();
}

// A dialog belongs to the view and the login that opened it.
function startAfresh() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showView();
}

link.onreading = showReading;
link.onlogin = () => (link.token ? showView() : startAfresh());
$("#account").onclick = () => (link.token ? logOut() : logIn());
addEventListener("hashchange", startAfresh);
addEventListener("beforeunload", (event) => edits.size && event.preventDefault());
document.addEventListener("visibilitychange", showReading);
// A request that hangs brings no reading, and the last one must still go stale.
setInterval(() => reading() || showReading(), 250);
showView();
pollForEver();

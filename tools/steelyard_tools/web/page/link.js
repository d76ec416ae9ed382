// The management API, the login, and the latest reading.

const POLL_MS = 200;
const STALE_MS = 1500;

const link = { token: "", status: null, info: null, heardAt: 0, onlogin() {}, onreading() {} };

// A browser may be set to refuse storage; the login then lasts until the page is reloaded.
try {
  link.token = sessionStorage.token || "";
} catch {}

function setToken(token) {
  link.token = token;
  try {
    sessionStorage.token = token;
  } catch {}
  link.onlogin();
}

async function post(op, request = {}, limitMs = 20000) {
  const headers = { "Content-Type": "application/json" };
  const token = op === "login" ? "" : link.token;
  if (token) headers.Authorization = "Bearer " + token;
  const body = JSON.stringify({ op, ...request });
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), limitMs);
  let response, reply;
  try {
    response = await fetch("/api", { method: "POST", headers, body, signal: abort.signal });
    reply = await response.json();
  } catch {
    throw Error("the transmitter did not answer, so this may or may not have been done");
  } finally {
    clearTimeout(timer);
  }
  if (response.status === 401 && token) {
    if (token === link.token) setToken("");
    throw Error("the login has ended: log in again");
  }
  if (reply.error) throw Object.assign(Error(reply.error), { reason: reply.reason });
  return reply.result;
}

// One at a time, since a board has few connections. Only the status goes alongside.
let queue = Promise.resolve();
function call(op, request) {
  const result = queue.then(() => post(op, request));
  queue = result.catch(() => {});
  return result;
}

async function logIn() {
  if (link.token) return true;
  const input = h("input", { type: "password", autocomplete: "current-password" });
  const help = h("p.note", prose("`steelyard deploy` showed it once, and `steelyard deploy --web-password new` makes another."));
  const user = h("input", { hidden: true, autocomplete: "username", value: "steelyard" }); // for password managers
  return ask("Log in", [user, field("Password", input), help], "Log in", async () => {
    setToken((await call("login", { password: input.value })).token);
  });
}

async function logOut() {
  await call("logout").catch(() => {});
  setToken("");
}

// The status, or null if it is too old to be believed.
const reading = () => (link.status && Math.abs(Date.now() - link.heardAt) < STALE_MS ? link.status : null);

const weight = (digits, format = link.status) => `${decimal(digits, format.decimals)} ${format.unit}`;

async function refreshInfo() {
  return (link.info = await call("info"));
}

async function pollForEver() {
  for (;;) {
    const began = Date.now();
    try {
      if (!document.hidden || !link.status) {
        const asked = Date.now();
        link.status = await post("status", {}, 3000);
        // A reply that was held up is as old as its request.
        link.heardAt = asked;
        trend.add(link.status);
      }
    } catch {
      await sleep(500);
    }
    link.onreading();
    await sleep(began + POLL_MS - Date.now());
  }
}

// Keeps a page current. While `main` has data-live, the page is fetched again, and each element
// with data-region that has changed takes the place of its namesake.

const PAUSE = 1000;
const PATIENCE = 30_000;

const main = document.querySelector("main");
const pulse = document.getElementById("pulse");
// The only markup that is ever parsed here is the server's own page.
const policy = window.trustedTypes?.createPolicy("live", { createHTML: (page) => page });

/** Fetches a path from the server. An address that holds a password cannot be the base. */
export async function get(path) {
  const response = await fetch(location.origin + path, { signal: AbortSignal.timeout(PATIENCE) });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

/** Whether replacing it now would lose a click or a selection. */
function isInUse(region) {
  const selection = getSelection();
  return region.matches(":active") || (!selection.isCollapsed && selection.containsNode(region, true));
}

/** Puts `fresh` in the place of `region`, scrolled and focused alike. */
function replace(region, fresh) {
  const links = (parent) => [...parent.querySelectorAll("a")];
  const focused = links(region).find((link) => link === document.activeElement);
  const offsets = [...region.querySelectorAll(".scroll")].map((table) => [table.scrollLeft, table.scrollTop]);
  region.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((table, n) => table.scrollTo(...(offsets[n] ?? [0, 0])));
  if (focused) links(fresh).find((link) => link.href === focused.href)?.focus({ preventScroll: true });
}

async function renew() {
  const text = await (await get(location.pathname + location.search)).text();
  const page = new DOMParser().parseFromString(policy?.createHTML(text) ?? text, "text/html");
  let isLive = page.querySelector("main").hasAttribute("data-live");
  for (const fresh of page.querySelectorAll("[data-region]")) {
    const region = document.getElementById(fresh.id);
    if (!region || region.isEqualNode(fresh)) continue;
    if (isInUse(region)) isLive = true;
    else replace(region, fresh);
  }
  main.toggleAttribute("data-live", isLive);
  document.dispatchEvent(new Event("renewed"));
}

function show(text, className) {
  if (pulse.textContent !== text) Object.assign(pulse, { textContent: text, className });
}

async function follow() {
  let pause = PAUSE;
  show("Live", "live");
  while (main.hasAttribute("data-live")) {
    await new Promise((resume) => setTimeout(resume, pause));
    if (document.hidden) continue;
    const began = performance.now();
    try {
      await renew();
      show("Live", "live");
    } catch {
      show("Reconnecting", "away");
    }
    // A page that is costly to make is asked for less often.
    pause = Math.min(Math.max(PAUSE, 5 * (performance.now() - began)), PATIENCE);
  }
  show("", "");
}

follow();

// Following the plan. The page asks /live every few seconds, and fetches its content again when that is out of date.
{
  const bar = document.getElementById("top"), away = document.getElementById("away");
  const standing = document.getElementById("status"), main = document.getElementById("content");
  const LIVE_MS = 3500, CONTENT_MS = 30000; // for an answer
  let version = bar.dataset.version, shownStatus = null, heard = Date.now(), failures = 0, renewing = false, timer = null;

  // The origin leaves out a password that was typed into the address, which fetch would refuse.
  async function ask(path, milliseconds, headers = {}) {
    const stop = new AbortController();
    setTimeout(() => stop.abort(), milliseconds);
    const answer = await fetch(location.origin + path, { headers, signal: stop.signal });
    if (!answer.ok) throw Object.assign(new Error(answer.statusText), { status: answer.status });
    return answer;
  }

  // Returns a function that finds the element which stands for this one in new content.
  function finder(element) {
    if (element.id) return () => document.getElementById(element.id);
    const home = element.parentElement.closest("[id]").id, tag = element.tagName;
    const key = (it) => it.getAttribute("href") ?? it.textContent, wanted = key(element);
    return () => [...(document.getElementById(home)?.querySelectorAll(tag) ?? [])].find((it) => key(it) === wanted);
  }

  // Runs `change`, and keeps the focus, the text being typed, and the section at the top of the screen where it is.
  function keepingPlace(change) {
    const active = main.contains(document.activeElement) ? document.activeElement : null;
    const focused = active && finder(active), typed = active?.selectionStart != null && {
      value: active.value, start: active.selectionStart, end: active.selectionEnd };
    const [left, top] = [scrollX, scrollY];
    const places = [...main.querySelectorAll("section[id]")].map((it) => [it.id, it.getBoundingClientRect()])
      .filter(([, box]) => top > 0 && box.bottom > innerHeight / 4 && box.top < innerHeight);
    change();
    const [id, was] = places.find(([id]) => document.getElementById(id)) ?? [];
    scrollTo(left, id ? scrollY + document.getElementById(id).getBoundingClientRect().top - was.top : top);
    const again = focused?.();
    again?.focus({ preventScroll: true });
    if (again && typed) {
      again.value = typed.value;
      again.setSelectionRange(typed.start, typed.end);
    }
  }

  // Fetches the whole content, or only the part that the clock has outdated if that has an address of its own.
  async function renew(part) {
    const source = part?.dataset.source;
    const answer = await ask(source ?? location.pathname + location.search, CONTENT_MS, { "Sassched-Part": "content" });
    const html = await answer.text(), given = answer.headers.get("Sassched-Version");
    if (source && given !== version) return renew(null);
    keepingPlace(() => {
      if (source) return void (part.outerHTML = html);
      main.innerHTML = html;
      document.title = `${decodeURIComponent(answer.headers.get("Sassched-Title"))} · sassched`;
      setUp();
    });
    version = given;
  }

  function warn(headline, detail) {
    away.replaceChildren(Object.assign(document.createElement("b"), { textContent: headline }), ` ${detail}`);
    away.hidden = false;
  }

  let behind = false; // the last renewal failed
  async function follow() {
    timer = null;
    try {
      const live = await (await ask(`${bar.dataset.root}/live`, LIVE_MS)).json();
      [heard, failures] = [Date.now(), 0];
      if (live.build !== bar.dataset.build) return location.reload();
      if (live.status !== shownStatus) standing.innerHTML = shownStatus = live.status;
      if (behind) warn("This page is out of date.", "The board cannot send its new content. It keeps trying.");
      else away.hidden = true;
      const outdated = [...main.querySelectorAll("[data-until]")].find((it) => it.dataset.until <= live.now);
      if (!renewing && (live.version !== version || outdated)) {
        renewing = true;
        renew(live.version === version ? outdated : null)
          .then(() => (behind = false), () => (behind = true)).finally(() => (renewing = false));
      }
    } catch (error) {
      const minutes = Math.floor((Date.now() - heard) / 60000);
      if (error.status === 401) warn("The board asks for its password.", "Load this page again.");
      else if (++failures > 1 || error.name === "AbortError") {
        warn("The board is away.", `This page has had no answer from it${minutes ? ` for ${minutes} min` : ""}, and keeps trying. `
          + "It shows the last plan that it got; there may be a newer one, and the times below stand still.");
      }
    }
    timer = setTimeout(follow, 1000 * bar.dataset.seconds);
  }

  // A browser slows the timers of a hidden page, so ask at once when it is shown.
  document.addEventListener("visibilitychange", () => {
    if (document.hidden || timer === null) return;
    clearTimeout(timer);
    follow();
  });
  addEventListener("click", ({ target }) => target.id === "print" && print());
  timer = setTimeout(follow, 1000 * bar.dataset.seconds);
}

// The page as a whole: printing, and keeping the reader's place when the content is replaced.
const scrolled = new Map(), opened = new Map(); // by the id of a table's section, and of a <details>
let printing = false, closedOnScreen = [], typingIn = null;

addEventListener("scroll", ({ target }) => {
  if (!printing && target.matches?.(".scroll")) scrolled.set(target.closest("[id]")?.id, [target.scrollLeft, target.scrollTop]);
}, true);
addEventListener("toggle", ({ target }) => target.id && !printing && opened.set(target.id, target.open), true);
addEventListener("focusin", ({ target }) => (typingIn = target.matches("#search, .filter") ? target : null));
addEventListener("pointerdown", ({ target }) => target !== typingIn && (typingIn = null));

addEventListener("beforeprint", () => {
  printing = true;
  closedOnScreen = [...document.querySelectorAll("#dispatch details:not([open])")];
  for (const details of closedOnScreen) details.open = true;
  draw(true);
});

addEventListener("afterprint", () => {
  for (const details of closedOnScreen) details.open = false;
  printing = false;
  draw();
});

// Makes the content work. Call it again after replacing the content: the reader's choices are kept.
function setUp() {
  for (const [id, open] of opened) document.getElementById(id)?.toggleAttribute("open", open);
  setUpTables();
  setUpChart();
  for (const [id, place] of scrolled) document.getElementById(id)?.querySelector(".scroll")?.scrollTo(...place);
  if (typingIn?.isConnected === false) {
    const { id, value } = typingIn, input = document.querySelector(id ? "#search" : ".filter");
    if (input) Object.assign(input, { value }).focus({ preventScroll: true });
  }
}

setUp();

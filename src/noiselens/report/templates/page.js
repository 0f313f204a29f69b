// The folded parts open for a link into them, and for printing. A tap shows a picture at its full size.
"use strict";
function reveal(target) {
  const part = target?.closest("details");
  if (!part) return;
  part.open = true;
  target.scrollIntoView();
}
(() => {
  const follow = (hash) => reveal(document.getElementById(hash.slice(1)));
  addEventListener("DOMContentLoaded", () => follow(location.hash));
  addEventListener("hashchange", () => follow(location.hash));
  addEventListener("click", ({ target }) => {
    if (target.matches("nav a")) follow(target.hash);
    if (target.matches(".pictures img")) target.classList.toggle("whole");
  });
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    folded.forEach((part) => (part.open = true));
  });
  addEventListener("afterprint", () => folded.forEach((part) => (part.open = false)));
})();

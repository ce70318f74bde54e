// Mathematics on a phone. This runs before MathJax, whose script is deferred.
if (window.MathJax) {
  // A centred equation keeps as much room on its left as its number takes on the right.
  if (matchMedia("(max-width: 540px)").matches) MathJax.chtml = { displayAlign: "left" };

  // A formula within a sentence cannot break, so one that is wider than its paragraph gets a box to scroll in.
  const boxWideFormulas = () => {
    for (const formula of document.querySelectorAll("span.math")) {
      const room = formula.closest("p, li, dd, div").clientWidth;
      if (room && formula.offsetWidth > room) formula.classList.add("too-wide");
    }
  };
  MathJax.startup = { pageReady: () => MathJax.startup.defaultPageReady().then(boxWideFormulas) };
  addEventListener("resize", boxWideFormulas);
  addEventListener("toggle", boxWideFormulas, true);
}

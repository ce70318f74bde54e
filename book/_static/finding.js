// Finding things: the search knows the book's places, and a link shows its target.
(() => {
  // "(21)", "Eq. 21", "fig 10" or "erratum 8" as a label of places.py.
  function labelsOf(query) {
    const words = query.toLowerCase().replace(/[()`"“”#.]/g, " ").trim();
    const [, kind, number] = words.match(/^([a-z]*?)\s*(\d+[a-j]?|\bi+)$/) ?? [];
    const kinds = { "": "equation", eq: "equation", con: "equation", pro: "equation", fig: "figure", err: "erratum", tab: "table" };
    const named = kinds[kind?.slice(0, 3)] ?? kinds[kind?.slice(0, 2)];
    return [`${named}-${number}`, `parameter-${words}`, `claim-${words}`, words];
  }

  // Sphinx's search drops numbers. It shows its results from the last to the first.
  if (location.pathname.match(/\/search(\.html)?$/))
    document.addEventListener("DOMContentLoaded", () => {
      const search = Search._performSearch;
      Search._performSearch = (query, ...terms) => {
        const label = labelsOf(query).find((each) => Object.hasOwn(window.dmimoPlaces ?? {}, each));
        return [...search(query, ...terms), ...(label ? [window.dmimoPlaces[label]] : [])];
      };
    }, true);

  // Formulas and figures change their height as they are drawn, and push a link's target off the screen.
  addEventListener("load", () => {
    const target = document.querySelector(".bd-article :target");
    if (!target || performance.getEntriesByType("navigation")[0]?.type !== "navigate") return;
    let hasMoved = false;
    for (const kind of ["wheel", "touchmove", "keydown", "pointerdown", "hashchange"])
      addEventListener(kind, () => (hasMoved = true));
    const show = () => hasMoved || target.scrollIntoView({ behavior: "instant" });
    new ResizeObserver(show).observe(target.closest(".bd-article"));
  });

  // The bar of a solution holds a link to its exercise, and the bar's own script cannot handle a click on it.
  addEventListener("click", (event) => {
    const bar = event.target.closest?.(".admonition.toggle > .admonition-title a")?.closest(".admonition-title");
    if (!bar) return;
    event.preventDefault();
    event.stopPropagation();
    bar.click();
  }, true);
})();

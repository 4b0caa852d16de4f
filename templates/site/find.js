// Filters the index. It reads the page's own tables and products.js, so it needs no server.
(() => {
  const finder = document.getElementById("finder");
  if (!finder) return;

  const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const groups = [...document.querySelectorAll(".products")].map((element) => ({
    element,
    name: element.querySelector("h2").firstChild.textContent,
  }));
  const products = groups.flatMap((group) =>
    [...group.element.querySelectorAll("tbody tr")].map((row) => {
      const page = new URL(row.querySelector("a").href).pathname.split("/").slice(-3).join("/");
      const { codes, names, text, otherNames } = UPI_PRODUCTS[page];
      const fixed = names.flat(2).filter((piece) => typeof piece === "string");
      const listed = otherNames.map((name) => wordsOf(name).join(""));
      return { group, row, codes, names, listed, words: wordsOf([text, ...fixed].join(" ")) };
    }),
  );

  // Whether the pieces can form a text that starts with `text`. A piece is a list of options,
  // true for any text, or false for any one word.
  function begins([piece, ...rest], text) {
    if (!text) return true;
    if (piece === undefined) return false;
    if (!Array.isArray(piece)) {
      const longest = piece ? text.length : `${text} `.indexOf(" ");
      return Array.from({ length: longest }).some((_, index) => begins(rest, text.slice(index + 1)));
    }
    return piece
      .map((option) => option.toLowerCase())
      .some((option) => (text.startsWith(option) ? begins(rest, text.slice(option.length)) : option.startsWith(text)));
  }

  // Tries the query as a listed word, a CFI code, a short name and words, and returns the first matches.
  // A query in capitals is tried as a CFI code first, and any other as a CFI code last.
  function matching(query) {
    const text = query.toLowerCase();
    const byListed = (product) => product.listed.includes(wordsOf(text).join(""));
    const byCode = (product) => product.codes.some((pieces) => begins(pieces, text));
    const byName = (product) => text.includes("/") && product.names.some((pieces) => begins(pieces, text));
    const byWords = (product) =>
      !/^\w+\//.test(text) && wordsOf(text).every((word) => product.words.some((known) => known.startsWith(word)));
    const ways = query === query.toUpperCase() ? [byCode, byName, byWords] : [byName, byWords, byCode];
    return query ? [byListed, ...ways].map((way) => products.filter(way)).find((matches) => matches.length) ?? [] : products;
  }

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const search = make("input", {
    type: "search",
    ariaLabel: "Find a product",
    placeholder: "CFI prefix, short name or words: SRC, NA/Swap Fxd Flt EUR, CDS",
  });
  const assetClass = make("select", { ariaLabel: "Asset class" });
  assetClass.append(new Option("All asset classes", ""), ...groups.map(({ name }) => new Option(name)));
  const count = make("output");
  finder.append(search, assetClass, count);

  function update() {
    const shown = matching(search.value.trim().replace(/\s+/g, " ")).filter(
      ({ group }) => !assetClass.value || group.name === assetClass.value,
    );
    for (const product of products) product.row.hidden = !shown.includes(product);
    for (const group of groups) group.element.hidden = !shown.some((product) => product.group === group);
    count.value = shown.length
      ? `${shown.length} of ${products.length} products`
      : "No product fits. One whose code or short name is unknown is found only by its name.";
  }
  finder.addEventListener("input", update);
  update();
})();

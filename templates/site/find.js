// The index's filter. It reads the page's own tables and products.js, so it needs no server.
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
      const { codes = [], names = [] } = UPI_PRODUCTS[page] ?? {};
      const texts = [group.name, row.cells[0].innerHTML.replace(/<[^>]*>/g, " ")];
      const fixed = names.flat(2).filter((each) => typeof each === "string");
      return { group, row, codes, names, words: wordsOf([...texts, ...fixed].join(" ")) };
    }),
  );

  // Whether some text of these pieces starts with `text`. A piece is a list of what it may be,
  // true for any text, or false for any one word.
  function begins([piece, ...rest], text) {
    if (!text) return true;
    if (piece === undefined) return false;
    if (!Array.isArray(piece)) {
      const longest = piece ? text.length : `${text} `.indexOf(" ");
      return Array.from({ length: longest }).some((_, n) => begins(rest, text.slice(n + 1)));
    }
    return piece
      .map((each) => each.toLowerCase())
      .some((each) => (text.startsWith(each) ? begins(rest, text.slice(each.length)) : each.startsWith(text)));
  }

  // The first way of reading the query that finds anything. Capitals are a CFI code before a word.
  function matching(query) {
    const text = query.toLowerCase();
    const byCode = (each) => each.codes.some((pieces) => begins(pieces, text));
    const byName = (each) => text.includes("/") && each.names.some((pieces) => begins(pieces, text));
    const byWords = (each) =>
      !/^\w+\//.test(text) && wordsOf(text).every((word) => each.words.some((own) => own.startsWith(word)));
    const ways = query === query.toUpperCase() ? [byCode, byName, byWords] : [byName, byWords, byCode];
    return query ? ways.map((way) => products.filter(way)).find((found) => found.length) ?? [] : products;
  }

  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const search = make("input", {
    type: "search",
    ariaLabel: "Find a product",
    placeholder: "CFI prefix, short name or words: SRC, NA/Swap Fxd Flt EUR, tranche",
  });
  const assetClass = make("select", { ariaLabel: "Asset class" });
  assetClass.append(new Option("All asset classes", ""), ...groups.map(({ name }) => new Option(name)));
  const count = make("output");
  finder.append(search, assetClass, count);

  function update() {
    const found = matching(search.value.trim().replace(/\s+/g, " ")).filter(
      ({ group }) => !assetClass.value || group.name === assetClass.value,
    );
    for (const product of products) product.row.hidden = !found.includes(product);
    for (const group of groups) group.element.hidden = !found.some((each) => each.group === group);
    count.value = found.length
      ? `${found.length} of ${products.length} products`
      : "No product fits. One whose code or short name is unknown is found only by its name.";
  }
  finder.addEventListener("input", update);
  update();
})();

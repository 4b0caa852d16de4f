"""Working the request form as a user would, with Playwright."""


def field(page, title):
    return page.get_by_label(title, exact=True).locator("visible=true")


def choose(page, header):
    for name, value in zip(
        ("Asset class", "Instrument type", "Product"), header.values(), strict=False
    ):
        page.get_by_role("combobox", name=name, exact=True).select_option(value)
    page.locator("#attributes").wait_for()


_INDEX = """(list, value) => [...list.options].findIndex(
  (each) => each.value && JSON.stringify(JSON.parse(each.value)) === JSON.stringify(value))"""
# The alternative that has all the keys, and offers each value for which it has a list.
_FITTING = """(node, value) => {
  const fits = (members, value) => Object.entries(value).every(([key, each]) => {
    const field = [...members.children].find((child) => child.dataset.key === key);
    const control = field?.querySelector(":scope > :is(input, select)");
    const names = document.getElementById(control?.dataset.values);
    if (names) return JSON.parse(names.textContent).some(([name]) => name === each);
    return field && (field.dataset.kind !== "json" || (INDEX)(control, each) >= 0);
  });
  return [...node.querySelectorAll(":scope > .members")].findIndex((each) => fits(each, value));
}""".replace("INDEX", _INDEX)


def fill(page, attributes, within=None):
    within = within or page.locator("[data-path='.Attributes'] > .members")
    for key, value in attributes.items():
        place = within.locator(f"> [data-key='{key}']")
        kind, required = place.evaluate("({dataset}) => [dataset.kind, dataset.required]")
        if kind == "choice":
            index = place.evaluate(_FITTING, value)
            place.locator("> select").select_option(str(index))
            fill(page, value, place.locator("> .members").nth(index))
        elif kind == "group":
            if required == "false":
                place.locator("> legend input").check()
            fill(page, value, place.locator("> .members"))
        elif kind == "json":
            values = place.locator("> select")
            values.select_option(index=values.evaluate(_INDEX, value))
        else:
            place.locator("> input").fill(", ".join(value) if kind == "array" else str(value))
            page.keyboard.press("Escape")


def keys(page, text):
    for key in text:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def submit(page):
    with page.expect_response("**/api/records?*"):
        page.locator("#find").click()

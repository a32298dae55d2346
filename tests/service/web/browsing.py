"""Driving the report and the page as a user does, and watching what the browser is made to draw."""

import base64
from contextlib import contextmanager

PATIENCE_MS = 120_000

# Wraps WebGL itself, so that the figures do not rest on the player's own word.
WATCH_WEBGL = """
window.webgl = { frames: 0, calls: 0, mostCalls: 0, looks: [] };
const gl = WebGL2RenderingContext.prototype;
function watch(name, note) {
  const original = gl[name];
  gl[name] = function (...args) { note(args); return original.apply(this, args); };
}
watch("clear", () => { webgl.frames++; webgl.calls = 0; });
watch("texSubImage2D", (args) => { if (args[8]?.length > 4096) webgl.looks = args[8].slice(); });
for (const name of ["drawElements", "drawArrays", "drawElementsInstanced", "drawArraysInstanced"]) {
  watch(name, () => (webgl.mostCalls = Math.max(webgl.mostCalls, ++webgl.calls)));
}
"""
NO_WEBGL = """
const original = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.startsWith("webgl") ? null : original.call(this, kind, ...rest);
};
"""
_FIND_PIXELS = """async ([png, colour, margin]) => {
  const bytes = Uint8Array.from(atob(png), (character) => character.charCodeAt(0));
  const image = await createImageBitmap(new Blob([bytes]));
  const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
  context.drawImage(image, 0, 0);
  const { data } = context.getImageData(0, 0, image.width, image.height);
  const matches = (at) => colour.every((part, channel) => Math.abs(data[at * 4 + channel] - part) <= 30);
  const found = [];
  for (let at = 0; at < data.length / 4; at++) {
    const inside = [0, -1, 1, -image.width, image.width].every((step) => matches(at + step * margin));
    if (inside) found.push({ x: at % image.width, y: Math.floor(at / image.width) });
  }
  return found;
}"""


@contextmanager
def watched_tab(browser):
    """`page.errors` and `page.requests` list what happened. A test that expects an error takes it out."""
    # West of Greenwich, a date that is taken for local time falls a day early.
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, timezone_id="America/Los_Angeles", reduced_motion="reduce"
    )
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    page.add_init_script(WATCH_WEBGL)
    page.errors, page.requests = [], []
    page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("request", lambda request: page.requests.append(request.url))
    try:
        yield page
    finally:
        context.close()
    assert page.errors == []
    assert [url for url in page.requests if not url.startswith(("file:", "blob:", "http://127.0.0.1:"))] == []


def drawn(page):
    """Wait until what was asked for is on the screen."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def model_of(page):
    model = page.get_by_role("application")
    model.wait_for()
    drawn(page)
    return model


def details_of(page):
    return page.get_by_role("complementary", name="Details")


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def go_to(page, day):
    page.get_by_label("Date", exact=True).fill(day.isoformat())
    drawn(page)


def solid_portions(page, plan):
    """The rows of the take-off that the graphics card was last told to draw solid."""
    drawn(page)
    looks = page.evaluate("Array.from(webgl.looks.filter((_, at) => at % 4 === 3))")
    return {portion.id for portion, look in zip(plan.quantities.elements, looks, strict=False) if look >= 3}


def pixels_of(element, colour, margin=2):
    """The points of an element that lie `margin` pixels inside a patch of a colour."""
    png = base64.b64encode(element.screenshot()).decode("ascii")
    return element.page.evaluate(_FIND_PIXELS, [png, list(colour), margin])


def fact(scope, name):
    """The value beside a name, in a list of facts."""
    return scope.locator(f"dt:text-is('{name}') + dd")


def cells_of(scope, table):
    rows = scope.get_by_role("table", name=table, exact=True)
    rows.wait_for()
    return rows.evaluate(
        "(table) => [...table.rows].slice(1).map((row) => [...row.cells].map((cell) => cell.innerText))"
    )

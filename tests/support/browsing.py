"""What the tests in a browser share."""

MARKUP = "<img src=x onerror=alert(1)> **bold** [link](x) {: onclick=alert(2) } $& </script>"
WIDTHS = (1400, 375)


def fits(page):
    """Whether the page needs no scrolling sideways."""
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")

"""The demo's logo."""

import io

from PIL import Image, ImageDraw


def logo() -> bytes:
    """A ring of six colours."""
    image = Image.new("RGBA", (192, 192))
    pen = ImageDraw.Draw(image)
    for place, colour in enumerate(("#c43", "#e93", "#dc3", "#4a5", "#37b", "#75a")):
        pen.arc((4, 4, 188, 188), 60 * place + 2, 60 * place + 58, colour, width=44)
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()

"""Uploaded pictures, made anew from their pixels, so that nothing else reaches a protocol."""

import io

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageFile, ImageOps

LOGO_SIDE = 800
# About 240 dots an inch across a whole page.
PHOTOGRAPH_SIDE = 1600
MOST_MEGAPIXELS = 60
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP")


def _pixels(data: bytes, side: int) -> Image.Image:
    """Turned as its EXIF says, and reduced to fit a square."""
    # Importing WeasyPrint switches this on for the whole process.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            if image.width * image.height > MOST_MEGAPIXELS * 10**6:
                raise Image.DecompressionBombError
            # A JPEG is then decoded at a fraction of its size.
            image.draft(None, (side, side))
            picture = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError as error:
        text = _("The picture has more than %(most)s megapixels. Make it smaller.")
        raise ValidationError(text % {"most": MOST_MEGAPIXELS}) from error
    except (OSError, ValueError, SyntaxError) as error:
        text = _("This is not a whole PNG, JPEG, WebP, GIF or BMP picture.")
        raise ValidationError(text) from error
    picture.thumbnail((side, side))
    picture.info.clear()
    return picture


def as_logo(data: bytes) -> bytes:
    _pixels(data, LOGO_SIDE).save(png := io.BytesIO(), "PNG")
    return png.getvalue()


def as_photograph(data: bytes) -> bytes:
    """A JPEG, with white where the picture was transparent."""
    picture = _pixels(data, PHOTOGRAPH_SIDE)
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    paper.save(jpeg := io.BytesIO(), "JPEG", quality=85)
    return jpeg.getvalue()

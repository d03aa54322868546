"""Bytes to text, whichever editor saved them."""

import json


def decode(data: bytes) -> str:
    """Return the text of `data`, in the first encoding that fits: Unicode, the declared one, or Windows-1252.

    Unicode outranks an XML declaration, since editors convert a file and leave its declaration behind.
    """
    from bs4.dammit import EncodingDetector, UnicodeDammit

    if not EncodingDetector.strip_byte_order_mark(data)[0]:  # UnicodeDammit logs a false warning for an empty text
        return ""
    encodings = [json.detect_encoding(data), EncodingDetector.find_declared_encoding(data) or "cp1252", "cp1252"]
    return UnicodeDammit(data, user_encodings=encodings).unicode_markup or ""

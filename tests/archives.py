"""Archives for the tests."""

import io
import zipfile

SBML = "http://identifiers.org/combine.specifications/sbml.level-2.version-4"


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def manifest(*entries):
    lines = "".join(f'<content location="{name}" format="{SBML}" master="{master}"/>' for name, master in entries)
    return f'<omexManifest xmlns="http://identifiers.org/combine.specifications/omex-manifest">{lines}</omexManifest>'

"""What the programs tell Windows and macOS about themselves."""

import re
from typing import Any

from quantizer import __version__
from quantizer.files.projects import PROJECT_SUFFIX

VERSION_NUMBERS = (*map(int, re.findall(r"\d+", __version__)[:3]), 0, 0, 0)[:4]
BUNDLE_ID = "app.quantizer.Quantizer"
_PROJECT_TYPE = "app.quantizer.project"

INFO_PLIST = {
    # Otherwise both would be taken from the last program, which is the command line.
    "CFBundleExecutable": "quantizer",
    "LSBackgroundOnly": False,
    "LSMinimumSystemVersion": "14.4",  # That of Qt 6.12.
    "NSHighResolutionCapable": True,
    "LSApplicationCategoryType": "public.app-category.graphics-design",
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": "Picture",
            "CFBundleTypeRole": "Viewer",
            "LSHandlerRank": "Alternate",
            "LSItemContentTypes": ["public.image", "public.folder"],
        },
        {
            "CFBundleTypeName": "Quantizer project",
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [_PROJECT_TYPE],
        },
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _PROJECT_TYPE,
            "UTTypeDescription": "Quantizer project",
            "UTTypeConformsTo": ["public.data", "public.content"],
            "UTTypeTagSpecification": {"public.filename-extension": [PROJECT_SUFFIX[1:]]},
        }
    ],
}


def version_resource(program: str) -> Any:
    """Explorer shows this under Properties, and its description in "Open with"."""
    from PyInstaller.utils.win32 import versioninfo as info

    fields = {
        "FileDescription": "Quantizer" if program == "quantizer" else "Quantizer's command line",
        "FileVersion": __version__,
        "OriginalFilename": f"{program}.exe",
        "ProductName": "Quantizer",
        "ProductVersion": __version__,
    }
    english, unicode = 0x409, 1200
    table = info.StringTable(f"{english:04X}{unicode:04X}", [info.StringStruct(*field) for field in fields.items()])
    return info.VSVersionInfo(
        info.FixedFileInfo(VERSION_NUMBERS, VERSION_NUMBERS),
        [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [english, unicode])])],
    )

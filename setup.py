"""Finds the packages, which pyproject.toml cannot do for folders that are mapped into another."""

from setuptools import find_packages, setup

# One top-level name: `assets`, `pipelines` and `sql` would collide with users' own folders.
FOLDERS = {
    "crudeplan": "crudeplan",
    "crudeplan.assets": "assets",
    "crudeplan.pipelines": "pipelines",
    "crudeplan.sql": "sql",
}

setup(
    package_dir=FOLDERS,
    packages=[
        *FOLDERS,
        *(f"{name}.{inner}" for name, folder in FOLDERS.items() for inner in find_packages(folder)),
    ],
)

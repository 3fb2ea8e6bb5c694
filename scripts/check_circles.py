"""Fails if modules import each other in a circle.

import-linter finds the circles among sibling modules and folders. This also finds those that pass through a package's
own `__init__`.
"""

import sys

import grimp

from plint.project.graphs import shortest_path, strong_components


def main() -> int:
    graph = grimp.build_graph("plint", cache_dir=None)
    # The top package only loads the API, and only when that is asked for.
    modules = sorted(graph.modules - {"plint"})

    def imported(module: str) -> list[str]:
        return sorted(graph.find_modules_directly_imported_by(module).intersection(modules))

    circles = [members for members in strong_components(modules, imported) if len(members) > 1]
    for members in circles:
        second = next(each for each in imported(members[0]) if each in members)
        print("A circle of imports:", " -> ".join([members[0], *(shortest_path(second, members[0], imported) or ())]))
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())

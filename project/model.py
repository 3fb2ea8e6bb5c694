"""The one picture of a project: its files, what each load names, the order of loading, and what modules show."""

from __future__ import annotations

from plint.engine.systems import system_of
from plint.grammar.dialects import Dialect
from plint.project.aliases import Aliases
from plint.project.catalogue import Catalogue
from plint.project.conditions import Conditions
from plint.project.expansions import Hook, hook_of
from plint.project.files import Files
from plint.project.installation import autoloading_module
from plint.project.interfaces import Interfaces
from plint.project.load_order import LoadOrders
from plint.project.loaders import Loaders
from plint.project.locating import Locator
from plint.project.neighbours import Neighbours
from plint.project.sandbox import HOOKS, Listing, Sandbox
from plint.project.settled_texts import SettledTexts
from plint.project.spelling import whole_word
from plint.project.store import TrackedResults, stored
from plint.project.surveys import Surveys
from plint.project.units import Unit, read_unit


class ProjectModel:
    def __init__(self, files: Files) -> None:
        self.files = files
        self.results = TrackedResults(files.store, self)
        self.sandbox = Sandbox(files.touch)
        texts = SettledTexts(files)
        self.surveys = surveys = Surveys(files, texts)
        self.neighbours = neighbours = Neighbours(files, texts)
        self.catalogue = catalogue = Catalogue(files, texts)
        self.aliases = Aliases(files, surveys, catalogue, neighbours, self.sandbox)
        self.locator = Locator(files, catalogue, self.aliases)
        self.interfaces = Interfaces(files, surveys, self.locator)
        self.loaders = Loaders(files, surveys, neighbours, self.locator)
        self.load_orders = LoadOrders(files, surveys, catalogue, neighbours, self.interfaces, self.loaders)

    def read_unit(self, root: str, dialect: Dialect, previous: Unit | None = None, tests: str | None = None) -> Unit:
        inheritance = self.load_orders.inheritance(root, dialect)
        return read_unit(Unit(root, dialect, inheritance, tests=tests), self.files, self.interfaces, previous)

    @stored
    def listing(self, root: str) -> Listing | None:
        """The clauses of a file whose predicates are to be run in the sandbox."""
        survey = self.surveys.of(root, Dialect.SWI)
        return None if survey is None else listing_of(self.read_unit(root, Dialect.SWI), survey.module or "user")

    def is_undefined(self, listing: Listing, name: str, arity: int, calls: int) -> bool:
        """Whether the name is unknown to the system, and the project has it only in so many goals of the listing."""
        path, text = listing.path, self.files.text(listing.path) or ""
        if name in system_of(Dialect.SWI).arities or name in listing.imported_names or "foreign" in text:
            return False
        return (
            len(whole_word(name).findall(text)) == calls
            and not any(loaded.hides_names(load) for load, loaded in listing.loads)
            and self.interfaces.in_module(path, name, arity, Dialect.SWI) is None
            and not self.files.configuration(path).knows(name, arity)
            and autoloading_module(name, arity) is None
            and {*self.catalogue.containing(path, name)} <= {path}
        )

    @stored
    def hooks(self, path: str) -> tuple[Hook, ...]:
        """The expansion hooks that the file gives to all that is loaded after it."""
        survey = self.surveys.of(path, Dialect.SWI)
        # What the system's own libraries make of a term is known without running them, and so it is for a copy.
        library = system_of(Dialect.SWI).library_of_module(survey.module) if survey and survey.module else None
        if survey is None or (library and any(library.export(*name) for name in survey.exports)):
            return ()
        listing = self.listing(path)
        assert listing is not None
        entries = [entry for name in sorted(HOOKS) for entry in listing.entries.get(name, ())]
        return tuple(filter(None, (hook_of(entry, listing.module, listing, path) for entry in entries)))


def listing_of(unit: Unit, module: str) -> Listing:
    listing = Listing(unit.root, module, unit.readings[unit.root].parsed.operators)
    for reading in unit.readings.values():
        conditions = Conditions(unit.dialect)
        for entry in reading.entries.values():
            if entry is None or (entry.head is None and entry.body and conditions.follow(entry.body)):
                continue
            if conditions.holds is not False:
                listing.add(entry)
                for load in entry.loads:
                    if load.node in unit.loaded:
                        listing.loads.append((load, unit.loaded[load.node]))
    return listing

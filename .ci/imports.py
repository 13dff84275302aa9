"""Fails if the files of a crate import each other in a circle. A name that is re-exported counts where it is defined."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]


def paths(tree: str) -> Iterator[Module]:
    """Each path of a `use` tree such as `a::{b, c::d}`."""
    stack: list[Module] = [()]
    path: Module = ()
    for token in re.findall(r"\w+|[{},*]", re.sub(r"\s+as\s+\w+", "", tree) + ","):
        if token == "{":
            stack.append(stack[-1] + path)
        elif token not in ",}":
            path += (token,)
            continue
        elif path:
            yield stack[-1] + path
        if token == "}":
            stack.pop()
        path = ()


class Crate:
    def __init__(self, source: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            module = parts[:-1] if parts[-1] in ("lib", "mod") else parts
            self.code[module] = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])

    def absolute(self, module: Module, path: Module) -> Module | None:
        """`None` for a path into another crate."""
        match path[0]:
            case "crate":
                return path[1:]
            case "super":
                return module[:-1] + path[1:]
            case "self":
                return module + path[1:]
        return module + path if module + path[:1] in self.code else None

    def home(self, path: Module) -> Module:
        """The file that defines what a path names."""
        length = max(n for n in range(len(path) + 1) if path[:n] in self.code)
        module, name = path[:length], path[length : length + 1]
        for tree in re.findall(r"pub(?:\(\w+\))? use ([^;]+);", self.code[module]):
            for exported in paths(tree):
                if exported[-1:] == name and (target := self.absolute(module, exported)):
                    return self.home(target)
        return module

    def imports(self, module: Module) -> set[Module]:
        code = re.sub(r"pub(?:\(\w+\))? use [^;]+;", "", self.code[module])
        trees = re.findall(r"^\s*use ([^;]+);", code, re.MULTILINE) + re.findall(r"crate(?:::\w+)+", code)
        trees += [f"{child[-1]}::x" for child in self.code if child[:-1] == module and self.calls(code, child)]
        named = (self.absolute(module, path) for tree in trees for path in paths(tree))
        homes = {self.home(path) for path in named if path}
        # The root of a library only lists what is in it, and macros are exported from there.
        return {home for home in homes if home != module and (home or "fn " in self.code[()])}

    @staticmethod
    def calls(code: str, child: Module) -> bool:
        without_uses = re.sub(r"use [^;]+;", "", code)
        return bool(child) and re.search(rf"(?<![:\w]){child[-1]}::", without_uses) is not None


def main() -> int:
    circles = 0
    for root in sorted(Path().glob("*/src/lib.rs")):
        crate = Crate(root.parent)
        graph = {module: crate.imports(module) for module in crate.code}
        while True:
            try:
                graphlib.TopologicalSorter(graph).prepare()
                break
            except graphlib.CycleError as error:
                circle: list[Module] = error.args[1][::-1]
                print(f"{root.parent}: " + " -> ".join("::".join(module) or "lib" for module in circle))
                graph[circle[0]].remove(circle[1])
                circles += 1
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())

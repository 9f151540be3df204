"""One line of the benchmark's table."""

from dataclasses import dataclass

HEADER = "| Work | Measured | Target | Met |\n|---|---|---|---|"


@dataclass(frozen=True)
class Line:
    work: str
    measured: str
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        verdict = ("yes" if self.met else "NO") if self.target else ""
        return f"| {self.work} | {self.measured} | {self.target} | {verdict} |"

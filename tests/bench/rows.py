"""One line of the benchmarks' output."""


def row(measure, value, target, unit, origin, baseline="", least=False):
    verdict = "met" if (value >= target if least else value <= target) else "MISSED"
    figure = f"{value:>9,.{2 * (value < 100)}f} {unit:12}"
    print(f"{measure:38} {figure} {verdict:6} ({'<>'[least]}= {target:,.6g}) [{origin}]")
    if baseline:
        print(f"    baseline: {baseline}")

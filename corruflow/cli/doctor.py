from typing import Annotated

import typer


def doctor(
    slurm: Annotated[bool, typer.Option("--slurm", help="Also ask the cluster.")] = False,
) -> None:
    """Run each part that corruflow needs, and say how to get what is missing."""
    from corruflow.workflows.doctor import checks

    ready = True
    for check in checks(slurm=slurm):
        optional = "" if check.required or check.status != "failed" else " (optional)"
        print(f"{check.status:<8} {check.part:<17} {check.detail}{optional}", flush=True)
        if check.remedy:
            print(f"{'':<26} {check.remedy}")
        ready &= check.status == "ok" or not check.required
    print("corruflow is ready." if ready else "corruflow cannot run every study on this machine.")
    raise typer.Exit(0 if ready else 1)

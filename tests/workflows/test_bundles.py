import random

import pytest

import corruflow
from corruflow.errors import InputError
from corruflow.inputs.study import load_study
from corruflow.workflows.plan import CELLS_PER_RANK, Plan
from corruflow.workflows.site import Site, choose_site

CHEVRON = {"kind": "chevron", "depth": "2 mm", "pitch": "6 mm"}


def cases(angles, reynolds, **more):
    study = {"surface": CHEVRON | {"angle": list(angles)}, "flow": {"reynolds": list(reynolds)}}
    return load_study(study | more).cases


def planned(wanted, site, ranks=None):
    return Plan(wanted, site, ranks=ranks)


def strip():
    domain = {"kind": "strip", "length": "200 mm", "width": "60 mm"}
    return cases([55], [20], domain=domain, mesh={"resolution": "medium"})


@pytest.mark.parametrize(("angles", "reynolds"), [(5, 100), (100, 5), (500, 1)])
def test_500_short_cases_need_at_most_25_submissions(angles, reynolds):
    wanted = cases([25 + n / 12 for n in range(angles)], [5 + n / 2 for n in range(reynolds)])
    schedule = planned(wanted, choose_site("slurm", None)).schedule
    assert len(wanted) == 500
    assert len(schedule.mesh) + len(schedule.solve) <= 25


@pytest.mark.parametrize("seed", range(10))
def test_every_case_is_in_one_job_that_follows_its_mesh_and_suits_it(seed):
    draw = random.Random(seed)
    angles, reynolds = draw.sample(range(20, 70), 5), draw.sample([1, 9, 40, 90, 500, 3000], 3)
    wanted = [*draw.sample(cases(angles, reynolds), 9), *strip()]
    site = Site(cluster=bool(seed % 2), cores=draw.choice([1, 2, 64]))
    plan = planned(wanted, site)
    solved = [task.cases[0] for name in plan.schedule.solve for task in plan.bundles[name]]
    assert sorted(case.name for case in solved) == sorted(case.name for case in wanted)
    meshed = {
        case.name: name
        for name in plan.schedule.mesh
        for task in plan.bundles[name]
        for case in task.cases
    }
    for name, job in plan.schedule.solve.items():
        tasks = plan.bundles[name]
        assert set(job.after) == {meshed.get(task.cases[0].name) for task in tasks} - {None}
        assert all(task.memory_mb <= job.memory_mb < 2 * task.memory_mb for task in tasks)
        assert all(task.ranks == job.ranks <= site.cores for task in tasks)
        assert len(tasks) == 1 or job.seconds <= 60 * site.bundle_minutes


def test_a_bundle_is_named_by_its_cases():
    def names(reynolds):
        return set(planned(cases([30, 55], reynolds), Site(cluster=True)).schedule.solve)

    assert names([5, 20]) == names([5, 20])
    assert names([5, 20]).isdisjoint(names([5, 21]))


def test_ranks_follow_the_cell_count_or_the_study():
    [large], [small] = strip(), cases([55], [20])

    def ranks(site, asked=None):
        tasks = planned([small, large], site, asked).tasks
        return tasks[small.name].ranks, tasks[large.name].ranks

    cells = planned([large], Site()).costs[large.name].cells
    assert cells > 3 * CELLS_PER_RANK
    assert ranks(Site(cluster=True, max_ranks=999)) == (1, cells // CELLS_PER_RANK)
    assert ranks(Site(cores=2)) == (1, 2)
    assert ranks(Site(cluster=True), asked=48) == (48, 48)
    assert ranks(Site(cluster=True, max_ranks=32), asked=48) == (32, 32)


def test_time_and_memory_double_on_each_try_up_to_the_site_s_limits():
    schedule = planned(cases([55], [20]), Site(cluster=True, max_minutes=20, max_memory_mb=3000))
    [job], schedule = schedule.schedule.solve.values(), schedule.schedule
    assert [schedule.minutes(job, attempt) for attempt in (1, 2, 3)] == [6, 12, 20]
    first, second, third = (schedule.megabytes(job, attempt) for attempt in (1, 2, 3))
    assert (second, third) == (2 * first, 3000)
    assert job.memory_mb < first < 1000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("executer: slurm", "executer: is not an option of Snakemake; did you mean 'executor'"),
        ("config: {set_upp: a}", "did you mean 'setup'"),
        ("config: {max_minutes: 2 h}", "config.max_minutes: is '2 h'"),
        ("config: {setup: [a, b]}", "config.setup: is"),
        ("", "is empty"),
    ],
)
def test_a_faulty_profile_is_named(tmp_path, text, message):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(InputError, match=r"config\.yaml") as refusal:
        choose_site(tmp_path, None)
    assert message in str(refusal.value)


def test_a_container_is_found_from_its_profile(tmp_path):
    (tmp_path / "site.yaml").write_text("executor: slurm\nconfig: {container: a.sif}", "utf-16")
    site = choose_site(tmp_path / "site.yaml", None)
    assert site.container == str(tmp_path / "a.sif")
    assert site.options == {"executor": "slurm", "software-deployment-method": "apptainer"}


@pytest.mark.external
@pytest.mark.parametrize(
    ("reynolds", "mesh", "said"),
    [
        (
            1000,
            {"tolerance": "2 %"},
            "the tolerance is out of reach: f can be known to 8 % at best",
        ),
        (4000, {"resolution": "coarse"}, "too coarse for the Reynolds number"),
        (1000, {}, None),
    ],
)
def test_the_plan_says_what_is_out_of_reach(reynolds, mesh, said, tmp_path, capsys):
    study = {"surface": CHEVRON | {"angle": 55}, "flow": {"reynolds": reynolds}, "mesh": mesh}
    corruflow.run(study, out=tmp_path / "out", dry_run=True)
    plan = "".join(capsys.readouterr())
    assert said in plan if said else "time-resolved case" not in plan


def test_the_plan_warns_against_a_rans_model(bench, capsys):
    for model, warned in (("k-omega-sst", True), ("auto", False)):
        corruflow.run(
            bench.study(flow={"reynolds": 3000, "model": model}), out=bench.out, dry_run=True
        )
        assert ("In 2 cases a RANS model is chosen" in capsys.readouterr().out) == warned

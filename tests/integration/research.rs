//! `unsalt methods`, `solve`, `profile` and `sense`.

use crate::support::{Scratch, picture};

#[test]
fn methods_are_listed_and_described() {
    let scratch = Scratch::new();
    let listed = scratch.run("methods --json").json();
    let listed = listed.as_array().unwrap();
    assert_eq!(listed.len(), 35);
    assert_eq!(listed.iter().filter(|method| method["fidelity"] == "reconstructed").count(), 14);
    assert_eq!((&listed[0]["id"], &listed[0]["family"]), (&"gshs".into(), &"spectral".into()));
    assert!(scratch.run("methods DL").succeeds().stdout.contains("--param t=0.1"));
    scratch.run("methods gsh").fails(2, &["nearest are gshs"]);
}

#[test]
fn solve_reports_how_it_ended_and_exits_0_either_way() {
    let scratch = Scratch::new();
    let solved = scratch.run("solve rosenbrock --dim 10 --method LBFGS --json").json();
    assert!(solved["stop"] == "converged" && solved["gradient_norm"].as_f64().unwrap() <= 1e-6);
    let unmoved = scratch.run("solve diagonal4 --dim 2 --start -2,1 --max-iterations 0 --json").json();
    assert_eq!((&unmoved["stop"], &unmoved["objective"]), (&"iteration-limit".into(), &52.0.into()));
    assert_eq!(scratch.run("solve diagonal7 --start -3 --json").json()["stop"], "unbounded");
    assert_eq!(scratch.run("solve raydan2 --start 1e6 --json").json()["stop"], "not-finite");
}

#[test]
fn parameters_and_line_search_constants_change_the_run() {
    let scratch = Scratch::new();
    let evaluations = |flags| scratch.run(&format!("solve wood --dim 4 --json {flags}")).json()["evaluations"].clone();
    assert_eq!(evaluations("--method gshs --param shift=0"), evaluations("--method shs"));
    assert_ne!(evaluations("--method gshs"), evaluations("--method shs"));
    assert_ne!(evaluations("--method shs --wolfe-sigma 0.01"), evaluations("--method shs"));
}

#[test]
fn cutest_problems_are_listed_and_solved_at_the_studys_size_and_by_its_rule() {
    let scratch = Scratch::new();
    let listed = scratch.run("solve --list --json").json();
    let is_cutest = |problem: &&serde_json::Value| problem["id"].as_str().unwrap().starts_with("cutest:");
    assert_eq!(listed.as_array().unwrap().iter().filter(is_cutest).count(), 73);
    let text = scratch.run("solve --list").succeeds().stdout;
    assert!(text.lines().any(|line| line.starts_with("cutest:FMINSURF") && line.contains("5625  a square")), "{text}");

    let said = scratch.run("solve cutest:vardim --stopping-rule MSCG --json").json();
    assert!(said["problem"] == "cutest:VARDIM" && said["dim"] == 200 && said["stop"] == "converged", "{said}");
    assert_eq!(scratch.run("solve cutest:ROSENBR --max-evaluations 9 --json").json()["stop"], "evaluation-limit");
    assert_eq!(scratch.run("solve power --max-iterations 0 --json").json()["dim"], 1000);
}

#[test]
fn cg_descent_on_its_own_line_search_stays_out_of_the_trap_of_diagonal9() {
    let line = "solve diagonal9 --dim 4 --start 3 --method cg-descent --line-search hager-zhang --json";
    assert_eq!(Scratch::new().run(line).json()["stop"], "converged");
    let other = Scratch::new().run("solve wood --dim 4 --method lbfgs --line-search hager-zhang").succeeds();
    assert!(other.stderr.contains("only conjugate gradient methods"));
}

#[test]
fn a_profile_records_its_stopping_rule_and_each_methods_line_search() {
    let scratch = Scratch::new();
    let methods = "--methods gshs,cg-descent --line-search cg-descent:hager-zhang";
    scratch
        .run(&format!("profile --suite cutest {methods} --stopping-rule mswh --max-evaluations 1 -o out"))
        .succeeds();
    let settings: serde_json::Value = serde_json::from_slice(&scratch.read("out/settings.json")).unwrap();
    assert!(settings["converged_when"].as_str().unwrap().contains("1 + |f|") && settings["max_evaluations"] == 1);
    assert!(settings["methods"][0]["line_search"].is_null() && settings["methods"][1]["line_search"] == "hager-zhang");
    assert_eq!(String::from_utf8(scratch.read("out/runs.csv")).unwrap().matches("\ncutest:").count(), 2 * 73);
}

#[test]
fn a_wrong_call_names_its_mistake() {
    let scratch = Scratch::new();
    for (line, words) in [
        ("solve rosenbrok", "nearest are rosenbrock"),
        ("solve wood --dim 6", "multiple of 4"),
        ("solve wood --tolerance -1", "tolerance"),
        ("solve wood --param t=1", "it has powell, shift"),
        ("solve wood --param powell", "t=0.5"),
        ("solve wood --wolfe-delta 0.5", "delta < sigma"),
        ("solve wood --line-search hager", "nearest are hager-zhang"),
        ("solve wood --line-search hs:wolfe", "not among"),
        ("solve wood --stopping-rule mine", "trust-region"),
        ("solve", "PROBLEM"),
        ("profile --suite images -o out --stopping-rule mscg", "not to images"),
        ("sense --nonzeros 5000 -o out", "nonzeros"),
        ("profile --suite large -o out --param t=1", "no chosen method"),
        ("profile --suite large -o out --param dl:t=1", "not among"),
        ("profile --suite large -o out photo.png", "--suite images"),
    ] {
        scratch.run(line).fails(2, &[words]);
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn profile_writes_a_row_for_each_run_and_replaces_nothing_unasked() {
    let scratch = Scratch::new();
    scratch.save("a.png", &picture(24, 20, 3));
    let line = "profile --suite images a.png --density 30%,0.6 --methods gshs,btr0 --param btr0:mu0=0.1 -o out";
    assert!(scratch.run(line).succeeds().stdout.contains("BTR0"));
    let read = |name| std::fs::read_to_string(scratch.path("out").join(name)).unwrap();
    assert_eq!(read("runs.csv").lines().filter(|row| row.starts_with("a.png at ")).count(), 4);
    assert!(read("settings.json").contains(r#""mu0": 0.1"#));
    assert!(["iterations.svg", "evaluations.svg", "cpu-time.svg"].map(read).iter().all(|svg| svg.contains("GSHS")));

    scratch.run(line).fails(1, &["runs.csv", "--force"]);
    scratch.run(&format!("{line} --force --max-iterations 1")).succeeds();
    assert_eq!(read("runs.csv").matches(",failed,iteration-limit,").count(), 4);
    scratch.run("profile --suite images missing.png -o other").fails(1, &["missing.png"]);
}

#[test]
fn sense_reports_its_error_and_plots_both_signals() {
    let scratch = Scratch::new();
    let said = scratch.run("sense --length 128 --measurements 64 --nonzeros 5 --seed 3 -o out --json").json();
    assert_eq!(said["settings"]["method"]["id"], "mswh");

    let read = |name| std::fs::read_to_string(scratch.path("out").join(name)).unwrap();
    let (mut error, mut size) = (0.0, 0.0);
    for row in read("signal.csv").lines().skip(1) {
        let fields: Vec<f64> = row.split(',').map(|field| field.parse().unwrap()).collect();
        (error, size) = (error + (fields[1] - fields[2]).powi(2), size + fields[1].powi(2));
    }
    assert!((said["rel_err"].as_f64().unwrap() - f64::sqrt(error / size)).abs() < 1e-12 && error < 0.01 * size);
    assert!(read("signal.svg").contains("Recovered"));
}

#[test]
fn a_typed_rule_stands_for_an_id_and_is_tuned_by_its_name_or_its_file() {
    let scratch = Scratch::new();
    scratch.write("mine.m", "T = 0.1;\nbeta = (g'*y - T*(g'*s)) / (d'*y);");
    let solve = |flags: &str| scratch.run(&format!("solve wood --dim 4 --json {flags}")).json();
    let built_in = solve("--method dl --param t=50");
    assert_ne!(solve("--method mine.m")["evaluations"], built_in["evaluations"]);
    for parameter in ["T=50", "t=50", "mine:T=50", "mine.m:T=50"] {
        let typed = solve(&format!("--method mine.m --param {parameter}"));
        assert_eq!((&typed["method"], &typed["evaluations"]), (&"mine".into(), &built_in["evaluations"]));
    }
    assert!(scratch.run("methods mine.m").succeeds().stdout.contains("--param T=0.1"));

    scratch.write("wrong.m", "t = 1;\nbeta = t*g;");
    scratch
        .run("profile --suite spectral --methods gshs,wrong.m -o out")
        .fails(2, &["wrong.m, line 2", "not a vector"]);
    scratch.run("solve wood --method gone.m").fails(2, &["cannot read gone.m"]);
    assert!(!scratch.path("out").exists());
}

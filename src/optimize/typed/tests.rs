use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{MOST_BYTES, MOST_DEPTH, MOST_NAMES, Mistake, TypedRule};
use crate::optimize::{Limits, LineSearch, Method, Solution, Step, Stop, Tolerance, minimize};

const GSHS: &str = "powell = 0.2; shift = 1e-3;
if norm(g0) >= 1, r = 1; else, r = 3; end
z = y + shift * norm(g0)^r * s;
if abs(g'*g0) > powell * norm(g)^2   % Powell's restart
    beta = 0;
else
    t = z'*s / norm(s)^2 + ...
        norm(z) / norm(s);
    d = -max(1, 1 + t * s'*g / dot(g, z)) * g + (g'*z) / (d'*z) * d;
end
";

/// With g = (1, 2), g₀ = (3, −1), d = (−2, 1) and α = 0.5, so that y = (−2, 3).
fn step() -> Step {
    Step::new([5.0, 4.0, 0.0, 13.0, 7.0, 5.0], 0.5, 0.25, 2.0)
}

/// The weights of g, y and d in the direction that `text` gives.
fn direction(text: &str) -> [f64; 3] {
    let rule = TypedRule::compile("mine", text).unwrap_or_else(|mistake| panic!("{text}: {mistake:?}"));
    rule.with(&rule.parameters)(&step()).weights
}

fn mistake(text: &str) -> Mistake {
    TypedRule::compile("mine", text).err().unwrap_or_else(|| panic!("{text} was accepted"))
}

fn solve(method: &Method, iterations: usize) -> Solution {
    let mut valley = |x: &[f64], gradient: &mut [f64]| {
        let (across, along) = (x[1] - x[0] * x[0], 1.0 - x[0]);
        gradient.copy_from_slice(&[-40.0 * x[0] * across - 2.0 * along, 20.0 * across]);
        10.0 * across * across + along * along
    };
    minimize(&mut valley, vec![-1.2, 1.0], method, &Limits::new(Tolerance::GradientNorm(1e-8), iterations))
}

#[test]
fn formulas_have_the_values_that_matlab_gives_them() {
    for (formula, value) in [
        ("1 + 2*3 - 4/8", 6.5),
        ("8/4/2 - 1 - 1", -1.0),
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("2^3^2", 64.0),
        ("2*-3 + +1", -5.0),
        ("1.5e1 + .5 + 2. + 1E-1*10", 18.5),
        ("2.*3./4 + 2.^2", 5.5),
        ("g'*y + dot(d, y) + g.'*g0", 12.0),
        ("(y - 2*d)'*g / 2", 2.0),
        ("(y' - d')*y", 6.0),
        ("g'*y*d'*y", 28.0),
        ("g'*(y*s')*d", 10.0),
        ("g'*(y*s'*d/2)", 5.0),
        ("norm(3*g)^2 + norm(g0, 2)^2 + norm(-2)", 57.0),
        ("alpha + decrease + theta0 + s'*s", 4.0),
        ("abs(-3) + sqrt(16) + log(exp(2))", 9.0),
        ("max(1, 5, 3) + min(4, -1) + max(0, 0/0)", 4.0),
        ("(1 < 2) + (2 <= 2) + (1 > 2) + (1 >= 2) + (3 == 3) + (3 ~= 3) + ~0", 4.0),
        ("1 || 0 && 0", 1.0),
        ("1 < 2 && 3 < 2", 0.0),
        ("1 + 1 == 2", 1.0),
        ("min(Inf, pi) + eps", std::f64::consts::PI),
    ] {
        let [of_g, of_y, beta] = direction(&format!("beta = {formula}"));
        assert!((of_g, of_y) == (-1.0, 0.0) && (beta - value).abs() < 1e-12, "{formula} gave {beta}");
    }
}

#[test]
fn one_branch_runs_and_a_direction_that_is_set_wins_over_beta() {
    let text =
        |t| format!("t = {t}; beta = 7\nif t > 2\n d = -2*g + y\nelseif (t > 1) beta = 2; else\n beta = beta + 1 end");
    assert_eq!([3, 2, 1].map(|t| direction(&text(t))), [[-2.0, 1.0, 0.0], [-1.0, 0.0, 2.0], [-1.0, 0.0, 8.0]]);
    assert_eq!(direction("y = 2*y; z = y; z = z'*g; d = z*d; d = d - g;"), [-1.0, 0.0, 8.0]);
}

#[test]
fn nothing_is_left_over_from_the_iteration_before() {
    let rule = TypedRule::compile("mine", "t = 1; t = t + 1; beta = t; if alpha > 1, d = y; end").unwrap();
    let mut rule = rule.with(&rule.parameters);
    assert_eq!(rule(&Step { alpha: 2.0, ..step() }).weights, [0.0, 1.0, 0.0]);
    assert_eq!(rule(&step()).weights, [-1.0, 0.0, 2.0]);
}

#[test]
fn only_a_first_bare_number_outside_any_if_is_a_parameter() {
    let text = "t = -0.5; T = 2, third = 1/3\nt = 4*t; T = 9; beta = 1;\nif t < 0, r = 3; beta = t; end";
    let mut method = Method::from_text("mine", text).unwrap();
    let listed = |method: &Method| method.parameters().iter().map(|p| (p.name, p.value)).collect::<Vec<_>>();
    assert_eq!(listed(&method), [("t", -0.5), ("T", 2.0)]);
    method.set_parameter("T", 5.0).unwrap();
    assert_eq!(listed(&method), [("t", -0.5), ("T", 5.0)]);
    assert!(method.set_parameter("t", f64::NAN).unwrap_err().to_string().contains("a finite number"));
}

#[test]
fn typed_rules_take_the_steps_of_the_built_in_ones() {
    let dai_liao = "t = 0.1;\nbeta = (g'*y - t*(g'*s)) / (d'*y);";
    for (id, text, parameter) in [("gshs", GSHS, "powell"), ("dl", dai_liao, "t")] {
        for search in LineSearch::ALL {
            let mut methods = [id.parse().unwrap(), Method::from_text("mine", text).unwrap()];
            let wolfe = methods[0].wolfe().unwrap();
            let [built_in, typed] = methods.each_mut().map(|method| {
                method.set_parameter(parameter, 0.7).unwrap();
                method.set_line_search(search);
                method.set_wolfe(wolfe);
                solve(method, 8)
            });
            assert!((built_in.objective / typed.objective - 1.0).abs() < 1e-6, "{id}: {built_in:?}, {typed:?}");
        }
    }
}

#[test]
fn a_result_that_is_not_finite_or_not_downhill_is_a_restart() {
    let steepest = solve(&Method::from_text("mine", "beta = 0").unwrap(), 20);
    assert_eq!((steepest.restarts, steepest.stop), (0, Stop::IterationLimit));
    for text in ["beta = sqrt(-1)", "beta = 1/0", "d = g", "d = 0*g", "d = -g/0"] {
        let solution = solve(&Method::from_text("mine", text).unwrap(), 20);
        assert!(solution.restarts == 19 && (solution.x[0] - steepest.x[0]).abs() < 1e-9, "{text}: {solution:?}");
    }
}

#[test]
fn text_from_a_paper_or_another_system_is_read() {
    let plain = direction("t = 1e-1;\nbeta = (g'*y - t*g'*s) / (d'*y) * (t <= 1);");
    let pasted =
        "\u{feff}%{\r\nDai–Liao\r\n%}\r\nt\u{a0}= 1e−1;\rbeta = （g’∗y – t×g′*s) / …\r\n(dᵀ*y) * (t ≤ 1);\u{200b}\r\n";
    assert_eq!(direction(pasted), plain);

    let (folder, text) = (tempfile::tempdir().unwrap(), "% Ribière\nbeta = g’*y");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), &utf16, b"% Ribi\xe8re\r\nbeta = g\x92*y"] {
        let path = folder.path().join("my rule.v2.M");
        std::fs::write(&path, bytes).unwrap();
        let method: Method = path.to_str().unwrap().parse().unwrap();
        assert_eq!((method.id(), method.formula()), ("my rule.v2", text));
    }
}

#[test]
fn a_mistake_has_its_line_and_its_cause() {
    for (text, line, words) in [
        ("t = 1;\r\nbeta = gk'*y", 2, "unknown name 'gk'"),
        ("beta = g + y", 1, "beta needs a number, not a vector"),
        ("beta = g*y'", 1, "not a matrix"),
        ("d = g'*y", 1, "needs a vector, not a number"),
        ("d = -g'", 1, "not a transposed vector"),
        ("beta = 1 + ...\n g*y", 2, "written g'*y"),
        ("d = g + 1", 1, "a vector and a number cannot be added"),
        ("beta = 1/g", 1, "the divisor needs a number"),
        ("beta = abs(g)", 1, "abs needs a number"),
        ("beta = norm(g, 1)", 1, "Euclidean"),
        ("beta = max(1)", 1, "two or more"),
        ("beta = system(1)", 1, "unknown function 'system'"),
        ("beta = g(1)", 1, "no function"),
        ("beta = 2 alpha", 1, "operator such as * is missing"),
        ("beta = (1 + 2\n", 1, "a ) is missing"),
        ("beta = 1)", 1, "has no ("),
        ("beta = 1 +\n2", 1, "a value is missing"),
        ("beta = 1\n+ 2", 2, "end the line before with ..."),
        ("t = 0,5;\nbeta = t", 1, "decimals take a point"),
        ("beta = 0 < alpha < 1", 1, "cannot be chained"),
        ("beta = 1e999", 1, "too large"),
        ("β = 1", 1, "plain letters"),
        ("t = 1\n% nothing more", 2, "without setting beta"),
        ("\nif alpha > 1\n beta = 1\nend", 2, "can end without setting"),
        ("if alpha > 1, t = 1; end\nbeta = t", 2, "every branch"),
        ("if alpha > 1, t = 1; else t = g; end\nbeta = t", 2, "same shape"),
        ("if g, beta = 1; end", 1, "a condition needs a number"),
        ("if alpha = 1, beta = 1; end", 1, "== compares"),
        ("beta = 1\nif alpha\n beta = 2", 2, "has no end"),
        ("beta = 1\nend", 2, "has no if"),
        ("while 1\nend", 1, "no 'while'"),
        ("function beta = mine(g)", 1, "leave out the function line"),
        ("beta = 1\n%{\nbeta = 2", 2, "no %}"),
    ] {
        let mistake = mistake(text);
        assert!(mistake.line == Some(line) && mistake.cause.contains(words), "{text}: {mistake:?}");
    }
}

#[test]
fn size_and_depth_are_bounded_and_a_long_formula_is_not_deep() {
    let bracketed = |depth| format!("beta = {}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(direction(&bracketed(MOST_DEPTH))[2], 1.0);
    for deep in [bracketed(MOST_DEPTH + 1), format!("beta = {}1", "-".repeat(9999)), "if 1\n".repeat(9999)] {
        assert!(mistake(&deep).cause.contains("nest at most"));
    }
    assert!(mistake(&" ".repeat(MOST_BYTES + 1)).cause.contains("64 KiB"));
    assert!(mistake(&(0..MOST_NAMES).map(|n| format!("t{n} = g;")).collect::<String>()).cause.contains("200 names"));
    assert_eq!(direction(&format!("beta = 0{}", "+1".repeat(30_000)))[2], 30_000.0);
}

#[test]
fn a_typed_method_is_stored_with_its_text_even_under_a_built_in_name() {
    let mut method = Method::from_text("hs", GSHS).unwrap();
    method.set_parameter("shift", 0.5).unwrap();
    method.set_line_search(LineSearch::HagerZhang);
    let again: Method = serde_json::from_str(&serde_json::to_string(&method).unwrap()).unwrap();
    assert!(again == method && again.formula() == GSHS);
}

/// `UNSALT_ALTERATIONS=100000` makes it long.
#[test]
fn altered_rules_run_or_are_refused_at_a_line_that_exists() {
    let rounds = std::env::var("UNSALT_ALTERATIONS").map_or(4000, |rounds| rounds.parse().unwrap());
    let pieces: Vec<_> =
        "( ) ' ^ * / - , ; = == && ~ . ... e 1e308 0 g d beta if else elseif end max( norm( % %{ \n \r ’ é \0"
            .split(' ')
            .collect();
    let (mut random, mut accepted) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..rounds {
        let mut letters: Vec<char> = GSHS.chars().collect();
        for _ in 0..random.random_range(1..4) {
            let start = random.random_range(0..letters.len());
            let end = (start + random.random_range(0..4)).min(letters.len());
            let piece = if random.random_bool(0.7) { pieces.choose(&mut random).unwrap() } else { "" };
            letters.splice(start..end, piece.chars());
        }
        let text = String::from_iter(letters);
        match Method::compile("mine", &text) {
            Ok(method) => {
                assert!(solve(&method, 5).objective < 6.776, "it did not lower f: {text}");
                accepted += 1;
            }
            Err(mistake) => {
                let lines = 1..=text.split(['\n', '\r']).count();
                assert!(mistake.line.is_some_and(|line| lines.contains(&line)), "{text}: {mistake:?}");
            }
        }
    }
    assert!((rounds / 50..rounds / 2).contains(&accepted), "{accepted} of {rounds} were accepted");
}

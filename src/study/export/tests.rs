use super::*;

fn chart(mark: Mark, scale: Scale, lines: impl IntoIterator<Item = (String, Vec<[f64; 2]>)>) -> Chart {
    let series = |(index, (name, points))| Series { name, pen: Pen::nth(index), mark, points };
    let series = lines.into_iter().enumerate().map(series).collect();
    Chart { title: "Title".into(), x: Axis::new("x", Scale::Linear), y: Axis::new("y", scale), series }
}

fn tick_labels(scale: Scale, values: [f64; 2]) -> Vec<String> {
    let axis = Axis::new("", scale);
    let ticks = axis.ticks(axis.extent(values.into_iter().map(|value| scale.apply(value))));
    ticks.into_iter().map(|tick| tick.label + &tick.exponent.map_or(String::new(), |e| format!("^{e}"))).collect()
}

fn table_of(text: &str) -> Table {
    let mut table = Table::new([("name", "Name"), ("rel_err", "RelErr")]);
    table.rows.push(vec![text.into(), Cell::Number { value: 0.04567, digits: Digits::Percent(1), best: true }]);
    table
}

#[test]
fn ticks_are_round_and_distinct() {
    assert_eq!(tick_labels(Scale::Linear, [0.0, 0.29]), ["0.00", "0.05", "0.10", "0.15", "0.20", "0.25", "0.30"]);
    assert_eq!(tick_labels(Scale::Linear, [1.0e6, 1.9e6])[..2], ["1.0×10^6", "1.2×10^6"]);
    assert_eq!(tick_labels(Scale::Log10, [0.02, 70.0]), ["10^-2", "10^-1", "10^0", "10^1", "10^2"]);
}

#[test]
fn steps_hold_their_value_to_the_end_of_the_axis() {
    let mut chart = chart(Mark::Steps, Scale::Linear, [("a".into(), vec![[1.0, 0.5], [2.0, 0.75]])]);
    chart.x = chart.x.between(1.0, 5.0);
    assert_eq!(chart.vertices(&chart.series[0]), [[1.0, 0.5], [2.0, 0.5], [2.0, 0.75], [5.0, 0.75]]);
}

#[test]
fn any_data_gives_finite_coordinates() {
    let values = [0.0, -1.0, 1.0, 1.0 + 1e-11, 1e-320, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for scale in [Scale::Linear, Scale::Log10] {
        for (first, second) in values.into_iter().flat_map(|first| values.map(|second| (first, second))) {
            let svg = chart(Mark::Line, scale, [("a".into(), vec![[first, first], [second, second]])]).to_svg();
            assert!(!svg.contains("NaN") && !svg.contains("inf") && svg.len() < 6000, "{first}, {second}: {svg}");
        }
    }
}

#[test]
fn the_page_grows_to_hold_a_long_legend() {
    let page_width = |count: usize| {
        let lines = (0..count).map(|index| (format!("method {index}"), vec![[0.0, 0.0], [1.0, 1.0]]));
        let svg = chart(Mark::Line, Scale::Linear, lines).to_svg();
        assert_eq!(svg.matches(">method ").count(), count);
        svg.split("width=\"").nth(1).and_then(|rest| rest.split('"').next()?.parse::<f64>().ok()).unwrap()
    };
    assert!(page_width(33) > page_width(17) + 80.0);
}

#[test]
fn names_stay_text_in_svg() {
    let svg = chart(Mark::Dots, Scale::Linear, [("<b>&\u{1}猫".into(), vec![[0.0, 0.0]])]).to_svg();
    assert!(svg.contains(">&lt;b&gt;&amp; 猫</text>"), "{svg}");
}

#[test]
fn csv_keeps_every_digit_and_runs_no_formula() {
    assert_eq!(table_of("a,\"b\"").to_csv(), "name,rel_err\n\"a,\"\"b\"\"\",0.04567\n");
    for formula in ["=1+1", "+1", "-1", "@A1", "\t=1"] {
        assert_eq!(table_of(formula).to_csv(), format!("name,rel_err\n'{formula},0.04567\n"));
    }
}

#[test]
fn names_stay_text_in_markdown() {
    let lines =
        [r"| Name            |   RelErr |", r"| --------------- | -------: |", r"| a\|\*b\* \<i\>c | **4.6%** |"];
    assert_eq!(table_of("a|*b*\n<i>c").to_markdown().lines().collect::<Vec<_>>(), lines);
}

#[test]
fn names_stay_text_in_latex() {
    let latex = table_of(r"[a]_50%&\x{}--").to_latex();
    assert!(latex.contains(r"{[}a]\_50\%\&\textbackslash{}x\{\}-{}- & \textbf{4.6\%} \\"), "{latex}");
    assert!(latex.contains(r"\begin{tabular}{lr}"), "{latex}");
}

#[test]
fn every_method_and_baseline_has_a_colour_of_its_own() {
    let methods = crate::optimize::Method::all().map(|method| Pen::of_method(method.id()));
    let colours: Vec<_> = methods.chain([Pen::GREY, Pen::DARK_GREY]).map(|pen| pen.colour).collect();
    assert_eq!(colours.iter().collect::<std::collections::HashSet<_>>().len(), colours.len());
}

#[test]
fn pdflatex_is_given_no_character_that_would_stop_it() {
    for (name, set) in [
        ("Zu\u{308}rich, Zürich", r#"Z\"{u}rich, Z\"{u}rich"#),
        ("Ribière–í", r"Ribi\`{e}re--\'{\i}"),
        ("ą«", r"{\fontencoding{T1}\selectfont\k{a}}{\fontencoding{T1}\selectfont\guillemotleft}"),
        ("9.41\u{202f}AM", r"9.41\,AM"),
        ("βω", r"$\beta$$\omega$"),
        ("ế猫", r"\unsaltchar{ế}{\^{e}}\unsaltchar{猫}{{[}U+732B]}"),
        ("%\u{301}", r"\%"),
    ] {
        let latex = table_of(name).to_latex();
        assert!(latex.contains(&format!("\n{set} ")), "{latex}");
        assert_eq!(latex.contains(r"\providecommand"), set.contains("unsaltchar"));
    }
}

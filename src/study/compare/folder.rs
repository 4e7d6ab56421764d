//! Writes a comparison to a folder. One list of files serves both the check before the work and the writing after.

use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::experiment::{Source, percent};
use super::plots::Plot;
use super::roster::Entrant;
use super::{Comparison, Experiment, sheet, table};
use crate::raster::Planes;
use crate::study::export::Table;
use crate::{Image, Mask, Overwrite, Preset, Result, output};

pub(super) const EXPERIMENT_FILE: &str = "experiment.json";

/// Keeps names well inside what file systems allow, at four bytes to a character.
const LONGEST_NAME: usize = 40;

/// What goes into a file. Numbers count cases, and runs within a case.
enum Content<'a> {
    Input(&'a Image),
    GivenMask(&'a Mask),
    Experiment,
    Table(fn(&Table) -> String),
    Noisy(usize),
    Suspects(usize, Preset),
    Result(usize, usize),
    Plot(usize, Plot),
    Sheet(Range<usize>),
}

impl Experiment {
    /// Fails now, before the work, if [`Comparison::save`] would fail after it. Makes the folder.
    ///
    /// # Errors
    /// If the experiment is not valid, a file is in the way, or the folder cannot be written.
    pub fn check_folder(&self, folder: impl AsRef<Path>, overwrite: Overwrite) -> Result<()> {
        self.validate()?;
        let paths: Vec<_> = self.files().into_iter().map(|(name, _)| folder.as_ref().join(name)).collect();
        paths.iter().filter(|path| path.exists()).try_for_each(|path| output::check(path, overwrite))?;
        paths.chunk_by(|one, next| one.parent() == next.parent()).try_for_each(|neighbours| {
            output::create_folder(output::folder_of(&neighbours[0]))?;
            output::check(&neighbours[0], overwrite)
        })
    }

    /// Where a subject's clean image goes, and where the noisy one that came with it does.
    pub(super) fn input_files(&self, index: usize) -> [Option<String>; 2] {
        let (subject, folder) = (&self.subjects[index], self.subject_folder(index));
        let clean = subject.reference().map(|image| format!("{folder}/original.{}", extension(image)));
        let is_spoilt = matches!(subject.source, Source::Spoilt { .. });
        [clean, is_spoilt.then(|| format!("{folder}/noisy.{}", extension(subject.input())))]
    }

    /// The masks of the options, each with its file: G itself, what is added to it, and what is kept out of it.
    pub(super) fn mask_files(&self) -> [Option<(String, &Mask)>; 3] {
        let options = &self.options;
        [("mask", &options.mask), ("include", &options.include), ("protect", &options.protect)]
            .map(|(name, mask)| mask.as_ref().map(|mask| (format!("{name}.png"), mask)))
    }

    /// Every file, by its path within the folder.
    fn files(&self) -> Vec<(String, Content<'_>)> {
        let mut files = vec![
            (EXPERIMENT_FILE.into(), Content::Experiment),
            ("results.csv".into(), Content::Table(Table::to_csv)),
            ("results.md".into(), Content::Table(Table::to_markdown)),
            ("results.tex".into(), Content::Table(Table::to_latex)),
        ];
        files.extend(self.mask_files().into_iter().flatten().map(|(name, mask)| (name, Content::GivenMask(mask))));
        for (index, subject) in self.subjects.iter().enumerate() {
            let [clean, noisy] = self.input_files(index);
            files.extend(clean.zip(subject.reference().map(|image| Content::Input(image))));
            files.extend(noisy.map(|name| (name, Content::Input(subject.input()))));
        }
        let (cases, roster) = (self.cases(), self.roster());
        for (case, &(subject, density)) in cases.iter().enumerate() {
            files.extend(self.case_files(case, subject, density, &roster));
        }
        for (page, cases) in sheet::pages(cases.len(), roster.len()).enumerate() {
            let number = if page == 0 { String::new() } else { format!("-{}", page + 1) };
            files.push((format!("contact-sheet{number}.png"), Content::Sheet(cases)));
        }
        files
    }

    fn case_files(
        &self,
        case: usize,
        subject: usize,
        density: Option<f64>,
        roster: &[Entrant],
    ) -> impl Iterator<Item = (String, Content<'_>)> {
        let level = density.map(|density| format!("/noise-{}", percent(density)));
        let folder = self.subject_folder(subject) + &level.unwrap_or_default();
        let subject = &self.subjects[subject];
        let extension = extension(subject.input());
        let mut files = Vec::from_iter(density.map(|_| (format!("noisy.{extension}"), Content::Noisy(case))));
        files
            .extend(self.presets.iter().map(|&preset| (format!("mask-{preset}.png"), Content::Suspects(case, preset))));
        for (run, entrant) in roster.iter().enumerate() {
            let preset = entrant.contender.preset().map(|preset| format!("{preset}-")).unwrap_or_default();
            let mut name = format!("{preset}{}.{extension}", tame(&entrant.id));
            // The ids of users' own rules can be alike once they are fit for file names.
            while files.iter().any(|(taken, _)| taken.to_lowercase() == name.to_lowercase()) {
                name.insert(name.len() - extension.len() - 1, '_');
            }
            files.push((name, Content::Result(case, run)));
        }
        let plots = self.plots(subject.reference().is_some()).into_iter();
        files.extend(plots.map(|plot| (format!("plots/{}", plot.file_name()), Content::Plot(case, plot))));
        files.into_iter().map(move |(name, content)| (format!("{folder}/{name}"), content))
    }

    /// The number keeps apart subjects whose names are alike, and keeps clear of the names that Windows reserves.
    fn subject_folder(&self, index: usize) -> String {
        let name = &self.subjects[index].name;
        let stem = name.rsplit_once('.').filter(|(_, tail)| tail.len() <= 4).map_or(name.as_str(), |(stem, _)| stem);
        format!("{:0digits$}-{}", index + 1, tame(stem), digits = self.subjects.len().to_string().len())
    }
}

impl Comparison {
    /// Writes every picture, contact sheets, the table, the plots, and a file that [`Experiment::open`] can repeat.
    ///
    /// # Errors
    /// If a file is in the way, in which case nothing is written, or if one cannot be written.
    pub fn save(&self, folder: impl AsRef<Path>, overwrite: Overwrite) -> Result<()> {
        let folder = folder.as_ref();
        self.experiment.check_folder(folder, overwrite)?;
        let files = self.experiment.files();
        files.par_iter().try_for_each(|(name, content)| self.write(content, &folder.join(name), overwrite))
    }

    fn write(&self, content: &Content<'_>, path: &Path, overwrite: Overwrite) -> Result<()> {
        let save = |image: &Image| image.save(path, overwrite).map(drop);
        match *content {
            Content::Input(image) => save(image),
            Content::GivenMask(mask) => save(&mask.to_image()),
            Content::Experiment => output::write(path, overwrite, self.experiment.to_json()),
            Content::Table(format) => output::write(path, overwrite, format(&table::of(&self.cases))),
            Content::Noisy(case) => save(&self.cases[case].noisy),
            Content::Suspects(case, preset) => {
                let run = self.cases[case].runs.iter().find(|run| run.contender().preset() == Some(preset));
                run.and_then(|run| run.mask.as_ref()).map_or(Ok(()), |mask| save(&mask.to_image()))
            }
            Content::Result(case, run) => save(&self.cases[case].runs[run].image),
            Content::Plot(case, plot) => output::write(path, overwrite, plot.chart(&self.cases[case]).to_svg()),
            Content::Sheet(ref cases) => save(&sheet::draw(&self.cases[cases.clone()])?),
        }
    }
}

/// A format that holds every bit of the samples.
fn extension(image: &Image) -> &'static str {
    match image.planes() {
        _ if image.is_scientific() => "tif",
        // PNG would stretch a depth such as 12 bits to 16, and the experiment would not repeat exactly.
        _ if image.declared_white().is_some() => {
            if image.has_alpha() {
                "pam"
            } else {
                "pnm"
            }
        }
        Planes::U8(_) | Planes::U16(_) => "png",
        Planes::I16(_) | Planes::F32(_) => "tif",
    }
}

/// `name` with nothing in it that a file system, a shell or LaTeX would trip over.
fn tame(name: &str) -> String {
    let is_fit = |c: char| c.is_alphanumeric() || c == '+' || !(c.is_ascii() || c.is_whitespace() || c.is_control());
    let words: Vec<_> = name.split(|c| !is_fit(c)).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "unnamed".into() } else { words.join("-").chars().take(LONGEST_NAME).collect() }
}

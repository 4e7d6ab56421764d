//! Chooses a method from the table, says what it is, and sets its constants.

use egui::{Align, Button, DragValue, Layout, Popup, RectAlign, RichText, ScrollArea, Ui, vec2};

use crate::app::widgets::theme::{CONTROL_HEIGHT, bold, palette};
use crate::app::widgets::{self, Choice, field, hint};
use crate::optimize::{Fidelity, LineSearch, Method, Wolfe};

const MENU_HEIGHT: f32 = 370.0;
/// Of a longer typed rule, a description shows only the beginning.
const MOST_LINES: usize = 14;

const LINE_SEARCHES: [Choice<'_, LineSearch>; 2] = [
    (LineSearch::Wolfe, "Wolfe", "The strong Wolfe conditions, by cubic interpolation."),
    (LineSearch::HagerZhang, "Hager–Zhang", "The line search of CG-DESCENT, with its own first trial step."),
];

/// What a menu of methods asks of their editor.
pub enum Wish {
    New,
    Edit(Method),
}

/// The methods that the user has typed, and the place to leave a wish for their editor.
pub struct Shelf<'a> {
    pub own: &'a [Method],
    pub wish: &'a mut Option<Wish>,
}

impl Shelf<'_> {
    /// Every method: the user's own, and then the built-in ones.
    pub fn all(&self) -> Vec<Method> {
        self.own.iter().cloned().chain(Method::all()).collect()
    }

    pub fn new_button(&mut self, ui: &mut Ui, width: f32) {
        let button = ui.add(Button::new("New method…").min_size(vec2(width, 0.0)));
        if button.on_hover_text("Type a formula for β, or for the whole direction.").clicked() {
            *self.wish = Some(Wish::New);
            Popup::close_all(ui.ctx());
        }
    }

    fn edit_button(&mut self, ui: &mut Ui, method: &Method) {
        let button = ui.button("Edit").accessible_name(format!("Edit {method}"));
        if button.on_hover_text("Change, export or delete this method.").clicked() {
            *self.wish = Some(Wish::Edit(method.clone()));
        }
    }
}

/// A button that fills the row and opens the menu of methods. A typed method gets another that opens the editor.
pub fn pick(ui: &mut Ui, method: &mut Method, shelf: &mut Shelf<'_>) {
    let buttons = |ui: &mut Ui| {
        if method.is_typed() {
            ui.spacing_mut().item_spacing.x = 4.0;
            shelf.edit_button(ui, method);
        }
        let button = Button::new(method.name()).right_text("▾").truncate();
        let button = |ui: &mut Ui| ui.add(button.min_size(vec2(ui.available_width(), CONTROL_HEIGHT)));
        ui.with_layout(Layout::left_to_right(Align::Center), button).inner.accessible_name("Method")
    };
    let row = vec2(ui.available_width(), CONTROL_HEIGHT);
    let button = ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), buttons).inner;
    let just_opened = button.clicked();
    Popup::menu(&button).align(RectAlign::BOTTOM_END).gap(4.0).show(|ui| {
        ui.horizontal_top(|ui| {
            let pointed_at = ui.vertical(|ui| list(ui, method, shelf, just_opened)).inner;
            ui.add_space(8.0);
            ui.vertical(|ui| {
                ui.set_width(380.0);
                ui.add_space(6.0);
                describe(ui, pointed_at.as_ref().unwrap_or(method));
            });
        });
    });
}

/// Gives the method under the pointer.
fn list(ui: &mut Ui, chosen: &mut Method, shelf: &mut Shelf<'_>, reveal_chosen: bool) -> Option<Method> {
    ui.set_width(190.0);
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().button_padding.x = 8.0;
    shelf.new_button(ui, 180.0);
    ui.separator();
    let (mut pointed_at, mut family) = (None, None);
    ScrollArea::vertical().max_height(MENU_HEIGHT).min_scrolled_height(MENU_HEIGHT).show(ui, |ui| {
        for method in shelf.all() {
            if family.replace(method.family()) != Some(method.family()) {
                ui.add_space(8.0);
                family_heading(ui, &method);
            }
            let is_chosen = method.id() == chosen.id();
            let row = Button::selectable(is_chosen, method.name()).truncate().min_size(vec2(180.0, 0.0));
            let row = ui.add(row.right_text(egui::Atom::default()));
            if is_chosen && reveal_chosen {
                row.scroll_to_me(None);
            }
            if row.clicked() && !is_chosen {
                *chosen = method;
            } else if row.hovered() || row.has_focus() {
                pointed_at = Some(method);
            }
        }
    });
    pointed_at
}

/// Turns to `method`, unless it is the one that is `chosen` already and may have been tuned.
pub fn choose(chosen: &mut Method, method: Method) {
    if chosen.id() != method.id() {
        *chosen = method;
    }
}

/// Adds `method` to those that are `chosen`, unless it is among them.
pub fn include(chosen: &mut Vec<Method>, method: Method) {
    if chosen.iter().all(|other| other.id() != method.id()) {
        chosen.push(method);
    }
}

/// The heading above the methods of this one's family.
pub fn family_heading(ui: &mut Ui, method: &Method) {
    let family = if method.is_typed() { "Your methods".into() } else { method.family().to_string() };
    ui.label(RichText::new(family).font(bold(11.5)).weak());
    ui.add_space(3.0);
}

/// The method's name, family, formula and how closely it follows its source.
pub fn describe(ui: &mut Ui, method: &Method) {
    let palette = palette(ui);
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
    ui.heading(method.name());
    ui.horizontal(|ui| {
        if method.is_typed() {
            ui.weak("Typed by you");
            return;
        }
        let colour = if method.fidelity() == Fidelity::Published { palette.good } else { palette.warning };
        ui.weak(format!("{}  ·  {}  ·", method.family(), method.id()));
        ui.colored_label(colour, method.fidelity().to_string());
    });
    egui::Frame::new().fill(palette.well).corner_radius(6).inner_margin(10).show(ui, |ui| {
        ui.take_available_width();
        let mut lines = method.formula().lines();
        for line in lines.by_ref().take(MOST_LINES) {
            ui.label(if method.is_typed() { RichText::new(line).monospace() } else { RichText::new(line) });
        }
        if lines.next().is_some() {
            ui.weak("…");
        }
    });
    if let Some(ours) = method.reconstruction() {
        hint(ui, format!("Our reading, where the source is unclear: {ours}"));
    }
    hint(ui, "g is the gradient and g₀ the one before, d the last direction, s the last step, and y = g − g₀.");
}

/// The method's parameters, and then its line search.
pub fn constants(ui: &mut Ui, method: &mut Method) {
    parameters(ui, method);
    line_search(ui, method);
}

/// A row for each of the method's parameters.
pub fn parameters(ui: &mut Ui, method: &mut Method) {
    for parameter in method.parameters().to_vec() {
        let (mut value, range) = (parameter.value, parameter.min..=parameter.max);
        field(ui, parameter.name, parameter.meaning, |ui| {
            if parameter.whole {
                ui.add(DragValue::new(&mut value).range(range).fixed_decimals(0).speed(0.1));
                value = value.round();
            } else {
                widgets::number(ui, &mut value, range);
            }
        });
        // The boxes keep to the parameter's range, so nothing is refused.
        method.set_parameter(parameter.name, value).ok();
    }
}

/// The choice of line search, if the method has one, and a row for each of its constants.
pub fn line_search(ui: &mut Ui, method: &mut Method) {
    if let Some(mut search) = method.line_search().filter(|_| method.is_conjugate_gradient()) {
        field(ui, "Line search", "", |ui| widgets::segmented(ui, ui.available_width(), &mut search, &LINE_SEARCHES));
        method.set_line_search(search);
    }
    let Some(wolfe) = method.wolfe() else { return };
    let (mut delta, mut sigma) = (wolfe.delta(), wolfe.sigma());
    field(ui, "Wolfe δ", "The share of the predicted decrease that a step must achieve; less than σ.", |ui| {
        widgets::number(ui, &mut delta, 1e-12..=sigma * 0.999)
    });
    field(ui, "Wolfe σ", "The share of the slope that may remain after a step; more than δ.", |ui| {
        widgets::number(ui, &mut sigma, delta * 1.001..=0.9999)
    });
    method.set_wolfe(Wolfe::new(delta, sigma).unwrap_or(wolfe));
}

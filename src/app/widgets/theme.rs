//! Colours, type and spacing. The greys are neutral, so that they lend no cast to the picture.

use std::sync::Arc;

use egui::style::{HandleShape, WidgetVisuals};
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow, Stroke, Style,
    TextStyle, Theme, Ui, vec2,
};

/// The corner radius of controls.
pub const RADIUS: u8 = 6;
/// The height of controls.
pub const CONTROL_HEIGHT: f32 = 26.0;

/// The colours of one theme, by what they are for.
pub struct Palette {
    /// Behind pictures and plots.
    pub canvas: Color32,
    pub panel: Color32,
    /// Text fields and the tracks of segmented controls.
    pub well: Color32,
    pub control: Color32,
    pub hovered: Color32,
    /// The chosen segment.
    pub raised: Color32,
    pub line: Color32,
    pub text: Color32,
    pub faint_text: Color32,
    /// White text is legible on it.
    pub accent: Color32,
    pub selection: Color32,
    /// Also the outline of the text field that has the keyboard.
    pub selected_text: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
}

const DARK: Palette = Palette {
    canvas: Color32::from_gray(20),
    panel: Color32::from_gray(33),
    well: Color32::from_gray(22),
    control: Color32::from_gray(52),
    hovered: Color32::from_gray(66),
    raised: Color32::from_gray(66),
    line: Color32::from_gray(50),
    text: Color32::from_gray(230),
    faint_text: Color32::from_gray(156),
    accent: Color32::from_rgb(45, 116, 222),
    selection: Color32::from_rgb(45, 116, 222),
    selected_text: Color32::WHITE,
    good: Color32::from_rgb(98, 204, 140),
    warning: Color32::from_rgb(240, 184, 80),
    error: Color32::from_rgb(255, 120, 112),
};

const LIGHT: Palette = Palette {
    canvas: Color32::from_gray(222),
    panel: Color32::from_gray(249),
    well: Color32::from_gray(233),
    control: Color32::from_gray(229),
    hovered: Color32::from_gray(216),
    raised: Color32::WHITE,
    line: Color32::from_gray(212),
    text: Color32::from_gray(26),
    faint_text: Color32::from_gray(98),
    accent: Color32::from_rgb(34, 106, 214),
    selection: Color32::from_rgb(158, 196, 250),
    selected_text: Color32::from_rgb(8, 50, 120),
    good: Color32::from_rgb(22, 124, 68),
    warning: Color32::from_rgb(150, 92, 0),
    error: Color32::from_rgb(192, 40, 36),
};

/// The colours that `ui` is drawn in.
pub fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

/// The semi-bold face.
pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Sets up the fonts and both themes. They take effect in the next frame.
pub fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    ctx.style_mut_of(Theme::Dark, |style| apply(&DARK, style));
    ctx.style_mut_of(Theme::Light, |style| apply(&LIGHT, style));
    // Ctrl with + and − zooms the picture, not the controls.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let faces: [(&str, &[u8]); 3] = [
        ("bold", include_bytes!("../../../assets/fonts/Inter-SemiBold.ttf")),
        ("regular", include_bytes!("../../../assets/fonts/Inter-Regular.ttf")),
        ("symbols", include_bytes!("../../../assets/fonts/DejaVuSans-Symbols.ttf")),
    ];
    fonts.font_data.extend(faces.map(|(name, bytes)| (name.to_owned(), Arc::new(FontData::from_static(bytes)))));
    let families: [(_, &[&str]); 3] = [
        (FontFamily::Proportional, &["regular", "symbols", "Hack"]),
        (FontFamily::Monospace, &["Hack", "regular", "symbols"]),
        (bold(0.0).family, &["bold", "regular", "symbols", "Hack"]),
    ];
    fonts.families.extend(families.map(|(family, names)| (family, names.iter().map(|&name| name.into()).collect())));
    fonts
}

fn apply(palette: &Palette, style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Small, FontId::proportional(11.5)),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Monospace, FontId::monospace(11.5)),
        (TextStyle::Heading, bold(16.0)),
    ]);
    style.interaction.selectable_labels = false;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(10.0, 4.0);
    spacing.interact_size = vec2(44.0, CONTROL_HEIGHT);
    spacing.menu_margin = Margin::same(6);
    spacing.slider_rail_height = 4.0;
    spacing.icon_width = 16.0;
    spacing.icon_spacing = 7.0;
    spacing.tooltip_width = 320.0;
    spacing.combo_height = 420.0;
    // A scroll bar that is always seen tells that there are more controls below.
    spacing.scroll.dormant_handle_opacity = 0.35;

    let visuals = &mut style.visuals;
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.panel;
    visuals.window_stroke = Stroke::new(1.0, palette.hovered);
    visuals.window_corner_radius = CornerRadius::same(12);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.popup_shadow = Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(60) };
    visuals.extreme_bg_color = palette.well;
    visuals.faint_bg_color = palette.text.gamma_multiply(0.035);
    visuals.weak_text_color = Some(palette.faint_text);
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.selection.bg_fill = palette.selection;
    visuals.selection.stroke = Stroke::new(1.0, palette.selected_text);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = HandleShape::Circle;
    visuals.indent_has_left_vline = false;
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;

    let widget = |fill, outline| WidgetVisuals {
        bg_fill: fill,
        weak_bg_fill: fill,
        bg_stroke: Stroke::new(1.0, outline),
        corner_radius: CornerRadius::same(RADIUS),
        fg_stroke: Stroke::new(1.2, palette.text),
        expansion: 0.0,
    };
    visuals.widgets.noninteractive = widget(palette.panel, palette.line);
    visuals.widgets.inactive = widget(palette.control, palette.control.lerp_to_gamma(palette.text, 0.08));
    visuals.widgets.hovered = widget(palette.hovered, Color32::TRANSPARENT);
    visuals.widgets.active = widget(palette.hovered, palette.accent);
    visuals.widgets.open = widget(palette.hovered, Color32::TRANSPARENT);
}

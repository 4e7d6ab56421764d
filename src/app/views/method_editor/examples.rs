//! The rules that a new method can start from.

/// Each with the id of the built-in method that it is, and its text.
pub const EXAMPLES: [(&str, &str); 9] = [
    ("dl", "% Dai and Liao\nt = 0.1;   % a bare number is a parameter\nbeta = (g'*y - t*g'*s) / (d'*y);\n"),
    ("hs", "% Hestenes and Stiefel\nbeta = (g'*y) / (d'*y);\n"),
    ("fr", "% Fletcher and Reeves\nbeta = norm(g)^2 / norm(g0)^2;\n"),
    ("prp+", "% Polak, Ribiere and Polyak, kept from falling below 0\nbeta = max(0, g'*y / norm(g0)^2);\n"),
    ("dy", "% Dai and Yuan\nbeta = norm(g)^2 / (d'*y);\n"),
    ("cd", "% Fletcher's conjugate descent\nbeta = -norm(g)^2 / (d'*g0);\n"),
    ("ls", "% Liu and Storey\nbeta = -(g'*y) / (d'*g0);\n"),
    (
        "cg-descent",
        "% Hager and Zhang
eta = 0.01;
beta = (y - 2*d*(y'*y)/(d'*y))' * g / (d'*y);
beta = max(beta, -1 / (norm(d) * min(eta, norm(g0))));
",
    ),
    (
        "gshs",
        "% Spectral Hestenes-Stiefel, which sets the whole direction
powell = 0.2;
shift = 0.001;
if norm(g0) >= 1, r = 1; else, r = 3; end
z = y + shift * norm(g0)^r * s;
if abs(g'*g0) > powell * norm(g)^2
    d = -g;
else
    t = z'*s / norm(s)^2 + norm(z) / norm(s);
    xi = max(1, 1 + t * (s'*g) / (g'*z));
    d = -xi*g + (g'*z) / (d'*z) * d;
end
",
    ),
];

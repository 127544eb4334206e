# Writes the R files in this folder. Run it here, with the packages Matrix, nlme, tibble, bit64.
suppressMessages({library(Matrix); library(nlme); library(tibble)})
set.seed(1)
st <- c("seed", "juvenile", "adult")
U <- matrix(c(.1, .5, 0, 0, .3, .4, 0, 0, .8), 3)
F <- matrix(c(0, 0, 0, 0, 0, 0, 2.5, 0, 0), 3)
A <- U + F
named <- function(x, rows = st, columns = rows) `dimnames<-`(x, list(rows, columns))
workspace <- function(name, ...) {
  save(list = names(list(...)), envir = list2env(list(...)), file = name, compress = "xz")
}
d <- data.frame(x = runif(24), z = runif(24), g = gl(4, 6))
d$y <- 1 + 2 * d$x + rep(rnorm(4), each = 6) + rnorm(24, sd = .2)

Plant <- setClass("Plant", representation(size = "matrix"))
long_formula <- reformulate(paste0("x", 1:400), "y")
long_function <- function(x) NULL
body(long_function) <- long_formula[[3]]
chain <- Reduce(function(e, k) new.env(parent = e, size = 1L), 1:150, globalenv())
chain$self <- chain
odd_columns <- data.frame(k = 1:3, day = as.Date(c(0, Inf, NA), origin = "1970-01-01"))
odd_columns$time <- as.POSIXlt("2001-01-01", tz = "UTC") + 1:3
odd_columns$m <- A
odd_columns$inner <- data.frame(a = 1:3, b = I(list(1, NULL, sum)))
workspace("odd_objects.RData",
  compiled = compiler::cmpfun(function(x) { for (i in x) if (i) print(function(y) y + i); x }),
  long_formula = long_formula, long_function = long_function, chain = chain,
  built_in = sum, special = `if`, namespace = asNamespace("stats"), top = globalenv(),
  r6 = structure(list2env(list(size = A, grow = function() 1)), class = c("Plant", "R6")),
  s4 = Plant(size = A), pointer = new("externalptr"), symbol = as.name("dim"), nothing = NULL,
  expression = expression(a + b, 1), pairs = pairlist(a = 1), vast = 1:1e9,
  vast_text = as.character(1:1e9), sorted = sort(c(2, 1)),
  deep = Reduce(function(inner, k) list(inner), 1:300, 1),
  bytes = matrix(as.raw(1:4), 2), complex = eigen(A)$vectors, truths = A > 0,
  letters = matrix(letters[1:4], 2), empty = matrix(0, 0, 0), no_layers = array(0, c(3, 3, 0)),
  too_large = matrix(0L, 501, 501), infinite = A / 0, factor = gl(2, 2), empty_list = list(),
  time = as.POSIXlt("2001-01-01", tz = "UTC"), no_rows = d[0, ], no_columns = data.frame(),
  raw_column = data.frame(a = 1:2, b = 3:4, c = as.raw(1:2)), odd_columns = odd_columns, census = d,
  data_table = structure(d, class = c("data.table", "data.frame"),
                         .internal.selfref = new("externalptr")),
  not_a_database = list(metadata = "field notes", mat = 3),
  false_class = structure(list(1), class = "CompadreDB"),
  A = named(A))

e <- eigen(A)
w <- Re(e$vectors[, 1])
v <- Re(solve(e$vectors)[1, ])
fit <- lm(y ~ x, d)
workspace("analysis.RData", matU = U, matF = F, A = A,
  lm = fit, summary = summary(fit), glm = glm(y ~ x + z, gaussian, d),
  nls = nls(y ~ a + b * x, d, list(a = 1, b = 2)), lme = lme(y ~ x, d, ~ 1 | g),
  gls = gls(y ~ x, d), pca = prcomp(d[1:2]), test = chisq.test(matrix(c(20, 30, 40, 25), 2)),
  gam = structure(list(Vp = A, R = U, F = F), class = c("gam", "glm", "lm")),
  optim = optim(1:2, function(p) sum(p^2), hessian = TRUE),
  nlm = nlm(function(p) sum(p^2), 1:2, hessian = TRUE), svd = svd(A), qr = qr(A), eigen = e,
  V = vcov(fit), C1 = cov(d[c("x", "y")]), C2 = cor(d[c("x", "y", "z")]), D = dist(1:3),
  D2 = as.matrix(dist(1:3)), counts = table(d$x > .5, d$z > .5), series = ts(A),
  coefficients = coef(summary(lm(y ~ g, d))), S = v %o% w, E = v %o% w * A / Re(e$values[1]),
  N = solve(diag(3) - U), I = diag(3), product = t(v) %*% w, frog_sens = round(v %o% w, 2))

saveRDS(list(
  life_table = cbind(age = 0:2, lx = c(1, .5, .2), mx = c(0, 1, 3)),
  by_year = named(A, st, 2001:2003), by_site = named(A, paste0("site", 1:3), paste0("sp", 1:3)),
  traits = named(A, st, c("height", "mass", "cover")),
  margins = rbind(cbind(named(A), w = 1:3), v = c(1:3, 0)), sums = addmargins(named(A)),
  counted = named(A, st, paste0("V", 1:3)), numbered = named(A, st, 1:3),
  ages = named(A, st, paste0("age", 0:2)), shortened = named(A, st, c("Sd", "juv", "A")),
  mangled = named(A, c("1 seed", "2 juv", "3+"), make.names(c("1 seed", "2 juv", "3+"))),
  timed = named(A, paste(st, "t+1"), paste0("from_", st)), shuffled = named(A)[, 3:1],
  rates = as.table(named(A))), "names.rds")

sparse <- function(x, form) as(as(x, "generalMatrix"), paste0(form, "sparseMatrix"))
S <- A + t(A)
unit <- function(x) { x@diag <- "U"; x }
dense <- as(named(A), "unpackedMatrix")
objects <- list(dense, sparse(named(A), "C"), sparse(A, "R"), sparse(A, "T"),
  new("dgTMatrix", i = c(0L, 0L, 1L), j = c(1L, 1L, 0L), x = c(1, 2, .5), Dim = c(2L, 2L)),
  Diagonal(3), Diagonal(x = 1:3 / 4), Matrix(0, 2, 2, doDiag = FALSE))
for (side in c("U", "L")) {
  triangle <- if (side == "U") triu else tril
  for (x in list(forceSymmetric(dense, side), triangle(dense), unit(triangle(dense)),
                 new("dtrMatrix", x = c(S), Dim = c(3L, 3L), uplo = side))) {
    objects <- c(objects, x, pack(x), lapply(paste0(c("C", "R", "T"), "sparseMatrix"), as, object = x))
  }
}
names(objects) <- paste0(sapply(objects, class), seq_along(objects))
saveRDS(objects, "matrix_classes.rds")
saveRDS(lapply(objects, as.matrix), "matrix_classes_plain.rds")
workspace("matrix_others.RData", A = sparse(A, "C"), pattern = as(sparse(A, "C"), "nMatrix"),
  vast = sparseMatrix(1, 1, x = 1, dims = c(1e9, 1e9), repr = "T"), oblong = Matrix(1:6 / 2, 2),
  covariance = as(cov(d[c("x", "y")]), "dpoMatrix"))

years <- function(x, n = 2) lapply(c(1, .9, .8)[1:n], `*`, x)
parts <- Map(function(u, f) list(matU = named(u), matF = named(f)), years(U), years(F))
sites <- c("north", "south")
workspace("tables.RData",
  columns = tibble(site = factor(sites), species = "Poa annua", day = as.Date("2001-05-01"),
    tag = bit64::as.integer64(7:8), z = 1i, U = years(U), F = lapply(years(F), sparse, "C"),
    MatrixClassAuthor = list(st, st), fit = list(fit, fit)),
  lists = tibble(site = sites, mpm = parts),
  nested = tibble(site = sites, data = list(tibble(year = 2001:2002, A = years(A)),
                                            tibble(year = 2001L, A = years(A, 1)))),
  base = data.frame(lambda = c(1.25, 1.13), A = I(years(A)), row.names = sites),
  two = tibble(site = "north", wet = years(A, 1), dry = years(A)[2]),
  gap = tibble(site = c(sites, "east"), A = list(A, NULL, A / 0)),
  long = tibble(from = c("a", "b"), to = c("b", "a"), rate = c(.5, 3), z = 1i))

cube <- simplify2array(years(A, 3))
workspace("arrays.RData",
  last = cube[, , 1:2], first = aperm(cube[, , 1:2], c(3, 1, 2)), cube = cube,
  cubefirst = aperm(cube, c(3, 1, 2)),
  stages = `dimnames<-`(aperm(cube, c(3, 1, 2)), list(NULL, st, st)),
  years = `dimnames<-`(aperm(cube, c(3, 1, 2)), list(2001:2003, NULL, NULL)),
  middle = `dimnames<-`(aperm(cube, c(1, 3, 2)), list(st, 2001:2003, st)),
  four = array(cube[, , 1:2], c(3, 3, 2, 2), list(st, st, 2001:2002, sites)),
  turned = `dimnames<-`(t(A), list(from = st, to = st)))

workspace("parts.RData", grid = sapply(setNames(parts, sites), identity),
  rows = do.call(rbind, parts), frog = list(U = years(U), F = years(F)),
  Utoad = U, Ftoad = F, rage = list(matU = U, matF = F / 2, matC = F / 2, matR = F),
  ramets = list(matU = U, matR = F, matC = F / 5), whole = list(matA = A, matR = F),
  broken = list(U = U, F = F, C = A / 0), uneven = list(U = U, F = F[-3, -1]))

# Laid out as the documentation of lefko3 describes its objects.
frame <- data.frame(stage_id = 1:2, stage = c("D", "V"), propstatus = 0, obsstatus = 0:1, matstatus = 1)
lefko <- function(hstages = NA, agestages = NA) {
  u <- sparse(diag(4)[c(4, 1:3), ] / 2, "C")
  f <- sparse(diag(c(0, 0, 0, 1))[4:1, ], "C")
  structure(list(A = list(u + f), U = list(u), F = list(f), ahstages = frame, hstages = hstages,
    agestages = agestages, labels = data.frame(pop = NA, patch = "A", year2 = "2004"),
    matrixqc = c(4, 1, 1)), class = "lefkoMat")
}
workspace("lefko.RData",
  historical = lefko(hstages = data.frame(stage_2 = c("D", "V"), stage_1 = c("D", "D", "V", "V"))),
  aged = lefko(data.frame(X1 = NA), data.frame(stage = c("D", "V"), age = c(1, 1, 2, 2))),
  elasticities = structure(list(ah_elasmats = list(A)), class = "lefkoElas"))

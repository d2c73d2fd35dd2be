#include "statistics/learn/options.hpp"

#include "base/check.hpp"

namespace graphopt {
namespace detail {
namespace {

template <class Value, class... Others>
bool is_among(const Value& value, Others... others) {
  return ((value == others) || ...);
}

struct MethodText {
  const char* name;
  const char* description;
};

MethodText text_of(Method method) {
  switch (method) {
    case Method::kGlasso:
      return {"'glasso'", "the graphical lasso (Friedman, Hastie and Tibshirani, 2008)"};
    case Method::kScaleFree:
      return {"'scale_free'",
              "penalised likelihood with a scale-free prior (Defazio and Caetano, 2012)"};
    case Method::kReweighted:
      return {"'reweighted'", "reweighted l1 penalties (Liu and Ihler, 2011)"};
    case Method::kNeighborhood:
      return {"'neighborhood'", "neighbourhood selection (Meinshausen and B\xC3\xBChlmann, 2006)"};
    case Method::kStepwise:
      return {"'stepwise'", "stepwise selection of edges, which were fitted by maximum likelihood"};
    case Method::kIsee:
      return {"'isee'", "innovated scalable efficient estimation (Fan and Lv, 2016)"};
    case Method::kLatent:
      break;
  }
  return {"'latent'",
          "the latent-variable graphical lasso (Chandrasekaran, Parrilo and Willsky, 2012)"};
}

/// Empty for a given alpha.
std::string rule_of(const LearnOptions& options) {
  const CriterionOptions& criterion = options.criterion;
  const Method method = options.method.name;
  const bool is_literal = criterion.score == Score::kPenalized && method != Method::kNeighborhood;
  const char* fits = method == Method::kLatent ? ""
                     : is_literal              ? ", computed on the penalised fits"
                                               : ", computed on unpenalised refits";
  switch (criterion.name) {
    case Criterion::kInformation:
      return message("the extended BIC (Foygel and Drton, 2010) with gamma = ", criterion.gamma,
                     fits);
    case Criterion::kBic:
      return message("the BIC", fits);
    case Criterion::kCrossValidation:
      return message(options.resampling.rows.empty() ? options.resampling.n_folds
                                                     : length(options.resampling.rows),
                     "-fold cross-validation");
    case Criterion::kStability:
      return "StARS (Liu, Roeder and Wasserman, 2010)";
    case Criterion::kEdgeCount:
      return "the number of edges that was asked for";
    case Criterion::kBanerjee:
      return "the bound of Banerjee, El Ghaoui and d'Aspremont (2008)";
    case Criterion::kGiven:
      break;
  }
  return "";
}

bool has_knowledge(const MethodOptions& method) {
  return method.allowed.size() > 0 || method.required.size() > 0;
}

void check_method(const MethodOptions& method, const Observations& observations) {
  const char* name = text_of(method.name).name;
  require(method.names.empty() || length(method.names) == observations.size(), "there are ",
          method.names.size(), " names for ", observations.size(), " variables");
  check_stopping(method.tol, method.max_iter.value_or(1));
  check_count("n_permutations", method.permutations);
  require(observations.options().standardize ||
              !is_among(method.name, Method::kIsee, Method::kLatent, Method::kNeighborhood),
          name, " is free of units, so ", Named{"standardize"}, " must be True");
  require(!has_knowledge(method) ||
              !is_among(method.name, Method::kScaleFree, Method::kIsee, Method::kLatent),
          name, " takes no ", Named{"allowed"}, " or ", Named{"required"},
          " edges; use 'glasso', 'stepwise', 'reweighted' or 'neighborhood'");
  if (method.name == Method::kScaleFree) prior_solver(method.solver);  // which refuses others
}

void check_criterion(const CriterionOptions& criterion, Index size) {
  require(criterion.alpha.has_value() == (criterion.name == Criterion::kGiven),
          "criterion.alpha and Criterion::kGiven go together; set both or neither");
  require(criterion.n_edges.has_value() == (criterion.name == Criterion::kEdgeCount),
          "criterion.n_edges and Criterion::kEdgeCount go together; set both or neither");
  const Index n_edges = criterion.n_edges.value_or(0);
  check_count("n_edges", n_edges, 0);
  require(n_edges <= size * (size - 1) / 2, Named{"n_edges"}, " is ", n_edges,
          ", more than the pairs of ", size, " variables");
  check_count("n_alphas", criterion.n_alphas);
  check_gamma(criterion.gamma);
  require(criterion.name != Criterion::kStability ||
              (criterion.instability > 0 && criterion.instability <= 0.5),
          Named{"instability"}, " must lie in (0, 0.5], but is ", criterion.instability);
}

void check_resampling(const ResamplingOptions& resampling, Criterion criterion) {
  if (criterion == Criterion::kCrossValidation) check_count("cv", resampling.n_folds, 2);
  if (criterion == Criterion::kStability) check_count("n_subsamples", resampling.n_subsamples, 2);
}

void check_pairing(const MethodOptions& method, const CriterionOptions& criterion) {
  const bool is_isee = method.name == Method::kIsee;
  const bool suits_own_penalty =
      criterion.name == Criterion::kInformation ||
      (is_isee && is_among(criterion.name, Criterion::kCrossValidation, Criterion::kEdgeCount));
  const OptionUses uses(method, criterion);
  require(uses.alpha || (suits_own_penalty && !criterion.min_ratio),
          is_isee ? "ISEE" : "the stepwise method", " sets its own penalty, so leave ",
          Named{"alpha"}, " and ", Named{"n_edges"}, " out, and ", Named{"min_ratio"});
  require(method.name != Method::kLatent ||
              ((uses.bic || criterion.name == Criterion::kGiven) && criterion.alphas.empty() &&
               !criterion.min_ratio && !method.refit && criterion.score == Score::kRefit),
          "'latent' takes a number, 'ebic' or 'bic' for ", Named{"alpha"}, ", and no ",
          Named{"n_edges"}, ", ", Named{"alphas"}, ", ", Named{"min_ratio"}, ", ", Named{"score"},
          " or ", Named{"refit"});
  require(criterion.name != Criterion::kBanerjee || method.name == Method::kGlasso, Named{"alpha"},
          " 'banerjee' is a guarantee about the graphical lasso, not about ",
          text_of(method.name).name, "; use 'ebic'");
  require(!criterion.min_ratio || (uses.grid && criterion.alphas.empty()), Named{"min_ratio"},
          " sets a grid to choose from, so leave out ", Named{"alphas"}, ", ", Named{"n_edges"},
          " or a fixed ", Named{"alpha"});
}

}  // namespace

OptionUses::OptionUses(const MethodOptions& method, const CriterionOptions& criterion)
    : alpha(!is_among(method.name, Method::kStepwise, Method::kIsee)),
      bic(alpha && is_among(criterion.name, Criterion::kInformation, Criterion::kBic)),
      grid(alpha && method.name != Method::kLatent &&
           (bic || is_among(criterion.name, Criterion::kCrossValidation, Criterion::kStability))),
      gamma((bic || (method.name == Method::kLatent && !method.rank_penalty)) &&
            criterion.name != Criterion::kBic) {}

GlassoOptions solver_options(const MethodOptions& method, const Control& control) {
  GlassoOptions options;
  options.tol = method.tol;
  options.max_iter = method.max_iter;
  options.solver = method.solver;
  options.route = method.route;
  options.penalize_diagonal = method.penalize_diagonal;
  options.names = method.names;
  options.control = control;
  return options;
}

}  // namespace detail

void validate(const LearnOptions& options, const Observations& observations) {
  detail::check_pairing(options.method, options.criterion);
  detail::check_method(options.method, observations);
  detail::check_criterion(options.criterion, observations.size());
  detail::check_resampling(options.resampling, options.criterion.name);
}

std::string describe(const LearnOptions& options) {
  using namespace detail;
  const MethodOptions& method = options.method;
  std::string text = message("A Gaussian graphical model was estimated by ",
                             text_of(method.name).description, ".");
  if (const std::string rule = rule_of(options);
      !rule.empty() && OptionUses(method, options.criterion).alpha)
    text += " The penalty was chosen by " + rule + ".";
  if (has_knowledge(method)) text += " Some edges were required or ruled out in advance.";
  if (method.refit && method.name != Method::kStepwise)
    text += " The chosen edges were refitted without a penalty.";
  return text;
}

}  // namespace graphopt

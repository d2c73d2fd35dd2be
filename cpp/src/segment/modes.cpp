// Which mode the strokes call for.
//
// An object is connected, so a stroke that is held out can be found again from the label's other
// strokes only along pixels that look like them. A class needs no such path. So the labels are
// classes if their looks predict held-out strokes, and many strokes have no path. So are lines
// that are too thin for an object.
#include "segment/modes.hpp"

#include "segment/ridges.hpp"
#include "segment/strokes.hpp"
#include "segment/tissue.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

using Link = StrokeGap::Line;

/// Each label's strokes, joined by the shortest lines that connect them all (Prim, 1957).
class StrokeLinks {
 public:
  StrokeLinks(const Raster& image, const std::vector<Mark>& marks, int n_labels) : image_(image) {
    constexpr Index kPoints = 1500;
    const std::vector<int> strokes = strokes_of(image, marks);
    std::vector<std::vector<int>> own(n_labels);
    for (int k = 0; k < length(marks); ++k) own[marks[k].label - 1].push_back(k);
    for (const std::vector<int>& members : own) {
      const Index first = length(points_),
                  count = std::min(length(members), 1 + kPoints / n_labels);
      for (Index k = 0; k < count; ++k) {
        const int mark = members[k * length(members) / count];
        points_.push_back({image.place(marks[mark].pixel), marks[mark].label, strokes[mark]});
      }
      if (count > 0) join(first);
    }
  }

  /// Whether the middle of a link is nearest to another label's stroke.
  bool is_crossed(const Link& link) const {
    const Place middle = image_.place(image_.along(link.from, link.to, 0.5));
    const auto nearer = [&](const Point& a, const Point& b) {
      return image_.squared_distance(a.at, middle) < image_.squared_distance(b.at, middle);
    };
    return std::min_element(points_.begin(), points_.end(), nearer)->label != link.label;
  }

  std::vector<Link> links;

 private:
  struct Point {
    Place at;
    int label, stroke;
  };

  void join(Index first) {
    const Index count = length(points_) - first;
    const Point* points = &points_[first];
    if (std::all_of(points, points + count,
                    [&](const Point& p) { return p.stroke == points->stroke; }))
      return;
    std::vector<double> squares(count, kInfinity);
    std::vector<Index> nearest(count);
    for (Index done = 1, last = 0; done < count; ++done) {
      squares[last] = -1;
      Index next = -1;
      for (Index k = 0; k < count; ++k) {
        if (squares[k] < 0) continue;
        const double square = points[k].stroke == points[last].stroke
                                  ? 0
                                  : image_.squared_distance(points[k].at, points[last].at);
        if (square < squares[k]) std::tie(squares[k], nearest[k]) = std::pair(square, last);
        if (next < 0 || squares[k] < squares[next]) next = k;
      }
      if (squares[next] > 0)
        links.push_back({points[next].at, points[nearest[next]].at, points->label, 0});
      last = next;
    }
  }

  const Raster& image_;
  std::vector<Point> points_;
};

/// The label that most of the image looks like. Its strokes may lie anywhere.
int commonest_class(const Raster& image, const TissueModel& model, int n_labels) {
  constexpr Index kProbes = 1000;
  std::vector<int> counts(n_labels + 1);
  for (const Index pixel : scattered_pixels(image, kProbes)) ++counts[model.label_at(pixel)];
  return static_cast<int>(std::max_element(counts.begin(), counts.end()) - counts.begin());
}

bool is_broken(const Raster& image, const TissueModel& model, const Link& link) {
  constexpr int kProbes = 16;
  int alike = 0;
  for (int k = 0; k < kProbes; ++k) {
    const Index pixel = image.along(link.from, link.to, (k + 0.5) / kProbes);
    alike += !image.includes(pixel) || model.label_at(pixel) == link.label ? 1 : 0;
  }
  return alike < tuning::kWholeLink * kProbes;
}

}  // namespace

bool are_dots(const Raster& image, const std::vector<Mark>& marks, int n_labels) {
  if (n_labels < kManyObjects) return false;
  const double volume = image.spacing[0] * image.spacing[1] * image.spacing[2] * image.size();
  const double room = std::pow(volume / n_labels, 1.0 / image.axes());
  const std::vector<PixelBox> boxes = boxes_of(image, marks, n_labels);
  const auto dots = std::count_if(boxes.begin(), boxes.end(), [&](const PixelBox& box) {
    return image.squared_distance(box.begin + Place{1, 1, 1}, box.end) < room * room;
  });
  return dots + 1 >= kManyObjects && 2 * dots > n_labels;
}

std::optional<CutOut> label_if_tissue(const Raster& image, const std::vector<Mark>& marks,
                                      int n_labels, Executor& executor) {
  if (n_labels < 2 || n_labels > TissueModel::kMostClasses) return {};
  if (!flanks_of_lines(image, marks, n_labels).empty())
    return TissueModel(image, marks, n_labels, executor).cut(executor);
  const StrokeLinks strokes(image, marks, n_labels);
  // Fitting the classes takes time, so the strokes' places are asked first. A background alone
  // may be drawn in many places.
  std::vector<int> counts(n_labels + 1);
  for (const Link& link : strokes.links) ++counts[link.label];
  const Index beside_most = length(strokes.links) - *std::max_element(counts.begin(), counts.end());
  if (beside_most < tuning::kBrokenLinks ||
      std::none_of(
          strokes.links.begin(), strokes.links.end(),
          [&](const Link& link) { return strokes.is_crossed(link); }))
    return {};

  const TissueModel model(image, marks, n_labels, executor);
  const int background = commonest_class(image, model, n_labels);
  const auto broken = std::count_if(
      strokes.links.begin(), strokes.links.end(),
      [&](const Link& link) { return link.label != background && is_broken(image, model, link); });
  const double chance = 1 - 1.0 / n_labels;
  if (broken < tuning::kBrokenLinks || model.held_out_error() > chance / 2) return {};
  return model.cut(executor);
}

}  // namespace graphopt::detail

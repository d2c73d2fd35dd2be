#include "graphopt/segment/segment.hpp"

#include "images.hpp"

namespace graphopt::bindings {

void bind_segment(py::module_& module) {
  using Corners = std::pair<Grid::Triple, Grid::Triple>;
  py::enum_<SegmentMode>(module, "SegmentMode")
      .value("objects", SegmentMode::kObjects)
      .value("tissue", SegmentMode::kTissue)
      .value("instances", SegmentMode::kInstances);
  module.attr("ANY_OBJECT") = kAnyObject;
  py::class_<Segmenter>(module, "Segmenter")
      .def(py::init([](const Array<double>& values, std::vector<double> spacing,
                       const std::optional<Corners>& box,
                       const std::optional<Array<std::uint8_t>>& mask, SegmentMode mode,
                       const std::optional<Array<int>>& prior,
                       const std::optional<Array<float>>& confidence, const Control& control) {
        const Image image = image_of(values, std::move(spacing), 0);
        SegmentOptions options;
        if (box) options.box = PixelBox{box->first, box->second};
        if (mask) options.mask = mask->data();
        options.mode = mode;
        if (prior) options.prior = prior->data();
        if (confidence) options.prior_confidence = confidence->data();
        return unlocked([&] { return Segmenter(image, options, control); });
      }))
      .def("update", [](Segmenter& self, const Array<int>& seeds, const Control& control) {
        CutOut found = unlocked([&] { return self.update(seeds.data(), control); });
        BandEnergy& energy = found.energy;
        return py::make_tuple(
            to_array(std::move(found.labels)), to_array(std::move(found.uncertainty)), energy.value,
            energy.is_minimum, found.suggested_mode,
            py::make_tuple(to_array(std::move(energy.pixels)), to_array(std::move(energy.unary)),
                           to_array(std::move(energy.pairs)), to_array(std::move(energy.weights))));
      });
}

}  // namespace graphopt::bindings

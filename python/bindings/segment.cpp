#include "graphopt/segment/segment.hpp"

#include "images.hpp"

namespace graphopt::bindings {

void bind_segment(py::module_& module) {
  using Corners = std::pair<Grid::Triple, Grid::Triple>;
  py::enum_<SegmentMode>(module, "SegmentMode")
      .value("auto", SegmentMode::kAuto)
      .value("objects", SegmentMode::kObjects)
      .value("tissue", SegmentMode::kTissue)
      .value("instances", SegmentMode::kInstances);
  py::enum_<SegmentFeatures>(module, "SegmentFeatures")
      .value("superpixels", SegmentFeatures::kSuperpixels)
      .value("colour", SegmentFeatures::kColour)
      .value("texture", SegmentFeatures::kTexture)
      .value("ridges", SegmentFeatures::kRidges);
  py::class_<SegmentChoices>(module, "SegmentChoices")
      .def_readonly("mode", &SegmentChoices::mode)
      .def_readonly("features", &SegmentChoices::features)
      .def_readonly("blur", &SegmentChoices::blur)
      .def_readonly("background", &SegmentChoices::background)
      .def_readonly("prior_weight", &SegmentChoices::prior_weight);
  module.attr("ANY_OBJECT") = kAnyObject;
  module.attr("MANY_OBJECTS") = kManyObjects;
  py::class_<Segmenter>(module, "Segmenter")
      .def(py::init([](const py::array& values, std::vector<double> spacing,
                       const std::optional<Corners>& box,
                       const std::optional<Array<std::uint8_t>>& mask,
                       const std::optional<Array<float>>& confidence, double prior_weight,
                       SegmentMode mode, const std::optional<Array<int>>& prior,
                       std::optional<int> background, const Control& control) {
        const Image image = image_of(values, std::move(spacing), 0);
        SegmentOptions options;
        if (box) options.box = PixelBox{box->first, box->second};
        if (mask) options.mask = mask->data();
        options.mode = mode;
        if (prior) options.prior = prior->data();
        if (confidence) options.prior_confidence = confidence->data();
        options.prior_weight = prior_weight;
        options.background = background;
        return unlocked([&] { return Segmenter(image, options, control); });
      }))
      .def("update", [](Segmenter& self, const Array<int>& seeds, const Control& control) {
        CutOut found = unlocked([&] { return self.update(seeds.data(), control); });
        BandEnergy& energy = found.energy;
        return py::make_tuple(
            to_array(std::move(found.labels)), to_array(std::move(found.uncertainty)), energy.value,
            energy.is_minimum, found.choices,
            py::make_tuple(to_array(std::move(energy.pixels)), to_array(std::move(energy.unary)),
                           to_array(std::move(energy.pairs)), to_array(std::move(energy.weights))));
      });
}

}  // namespace graphopt::bindings

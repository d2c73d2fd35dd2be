// The constants of segmentation. Lengths are in regions, and colours in the image's own spread.
//
// Most are the mean of two fits, each to half of a set of photographs and of noisy synthetic
// shapes, and checked on the other half. Fits to photographs alone lose long, thin objects.
#pragma once

namespace graphopt::detail::tuning {

// Features and regions
constexpr double kWhitening = 0.59;    // 1 would give hue as much say as brightness, and noise too
constexpr double kRegions = 3000;      // more keep finer parts, and cost time in every round
constexpr double kCompactness = 0.61;  // of position against colour, when regions merge

// Appearance
constexpr double kTexture = 0.39;        // of roughness against colour
constexpr double kBandwidth = 0.029;     // squared; colours nearer than this are alike
constexpr double kUnseen = 0.0096;       // the density of a look that no sample has
constexpr double kUnseenObject = 0.052;  // the same for an object, as against the background
constexpr double kBroadWidth = 2.3;      // squared; how far from a label's mean colour that reaches
constexpr double kDoubt = 0.025;         // the share of belief that any label keeps
constexpr double kStrokeSample = 4;      // of a stroke against an ordinary region, in a refit

// Boundaries between regions
constexpr double kSharpShare = 0.44;  // of the step at the boundary against that between means
constexpr double kCutContrast = 1.1;  // how fast a boundary gets cheaper with contrast
constexpr double kCutFloor = 0.049;   // what the strongest boundary still costs

// What lengthens a path between regions
constexpr double kPathTexture = 0.8;  // contrast up to this is free
constexpr double kPathBelief = 3;
constexpr double kPathLength = 0.1;

// From strokes: the weights of the terms
constexpr double kBorderSample = 0.59;   // of the border as a sample of the background
constexpr double kStrokeLook = 0.17;     // of the strokes' appearance
constexpr double kLaterLook = 2.8;       // of the refitted appearance
constexpr double kOrdinaryDoubt = 0.18;  // appearance counts for more where it leaves less
constexpr double kMostClarity = 8.4;     // but at most this many times more
constexpr double kPathWeight = 1.1;
constexpr double kNearnessWeight = 2.3;
constexpr double kNearness = 4.3;    // distances below this are alike
constexpr double kObjectToll = 0.4;  // for not being the background
constexpr double kStrokeSmoothing = 4.5;

// From a box
constexpr double kBoxMargin = 0.35;  // how much of the surroundings is looked at
constexpr double kBoxSmoothing = 5.5;
constexpr double kBoxToll = 0.9;  // for being object, against the first fit's taking the whole box
constexpr double kRimToll = 2.1;  // for being object on the image's border
constexpr double kDepthWeight = 0.9;  // of how hard a region is to reach from outside
constexpr double kTightness = 0.68;   // the share of each side that the object should span
constexpr double kPush = 0.58;        // towards the object, each time that it does not
constexpr double kLeastPart = 0.059;  // of the largest, for a separate part to be kept
constexpr double kSlabReach = 0.8;    // the share of each side whose slabs should all hold some
constexpr double kSlabShare = 0.087;  // how much
constexpr double kSlabPush = 0.98;    // towards the object, each round that a slab does not

// Corrections to a box
constexpr double kCorrection = 3.5;        // its say next to the stroke
constexpr double kBoxCorrectionReach = 2;  // the length of path over which that fades

// In the band
constexpr double kBandRadius = 3;
constexpr double kBandSmoothing = 4.7;
constexpr double kBandContrast = 0.23;
constexpr double kBandFloor = 0.052;
constexpr double kBandInertia = 0.27;  // for leaving the coarser answer
constexpr double kBandSpread = 0.31;   // added to each region's variance, in units of the noise

// Strong evidence against a label whose strokes are of one colour
constexpr double kLeastSpread = 0.05;  // squared; added to the spread of its strokes
constexpr double kStrange = 1;         // the log-ratio of squared distances at which that begins
constexpr double kStrangeWeight = 1;   // around an object, whose unlike parts belong together
constexpr double kOpenStrangeWeight = 16;  // where no label surrounds the others

// Contrast is compressed beyond the quartiles of what lies between the strokes
constexpr double kToneReach = 1.5;  // in interquartile ranges

// The walk on pixels
constexpr double kNarrowGap = 20;        // pixels between strokes, up to which it is used
constexpr double kLookBandwidth = 0.35;  // of a typical step between the strokes
constexpr double kLookWeight = 0.4;      // more follows an organ further, and leaks into like ones
constexpr double kWalkSmoothing = 0.3;
constexpr double kSurroundShare = 0.65;  // of the window's rim, that makes a label the background

// A prior. Sigma is how far its outline is off, in pixels.
constexpr double kEdgeBlur = 1.5;         // the sigma that an exact outline seems to have
constexpr double kWidestSigma = 5;        // that is cut at full size
constexpr double kPriorDoubt = 0.08;      // the share of belief that either side keeps
constexpr double kRefineSmoothing = 1.2;  // for each pixel of sigma, up to half the widest
constexpr double kRefineContrast = 0.6;
constexpr double kEdgeGain = 0.12;      // in strength, that a moved outline must show
constexpr double kCorrectionReach = 3;  // in the stroke's own length

// The choice of mode
constexpr double kWholeLink = 0.7;  // the share of a line between strokes that must be like them
constexpr int kBrokenLinks = 4;     // so many lines that are not show a class

// Ridges and walls
constexpr double kRidgeRange = 3;     // in mean deviations, beyond which a feature is compressed
constexpr double kRidgeContext = 3;   // pixels over which features are also averaged
constexpr double kWallWidth = 0.045;  // in the side of an object's share of the image
constexpr double kWallCurvature = 2;  // against its height

// Tissue. A scale is chosen by its error on the strokes, plus these charges:
constexpr double kBlurCharge = 0.006;    // for a pixel of blur,
constexpr double kOutlineCharge = 0.2;   // and again times the share of pixels on outlines;
constexpr double kSpeckleCharge = 0.15;  // for that share itself, which noise raises;
constexpr double kTextureCharge = 0.03;  // and for texture, which every outline has too
constexpr double kFaintTexture = 0.02;   // roughness below this is alike

// Tissue: the classes, and the cut
constexpr double kTailFreedom = 8;          // fewer doubt a pixel that is like no class more
constexpr double kVarianceFloor = 0.001;    // more evens out strokes that are unduly plain
constexpr double kMostEvidence = 8;         // that one pixel may give
constexpr double kTissueSmoothing = 0.3;    // more removes specks, and thin folds too
constexpr double kSmoothingPerSigma = 1.5;  // it grows with the blur,
constexpr double kThinFolds = 0.1;          // and where fewer pixels than this lie on outlines,
constexpr double kMostRarity = 5;           // by at most this many times

// Tissue: drifting brightness
constexpr double kFirstReach = 0.1;   // from the strokes, of the first fit, over the image's side
constexpr double kReachGrowth = 1.3;  // in each round
constexpr int kDriftRounds = 18;
constexpr double kDriftTolerance = 4;   // a pixel this far from every class, squared, counts half
constexpr double kDriftRidge = 0.0003;  // more holds the drift nearer to none

// Instances. Lengths are in the side of an equal share of the image.
constexpr double kLeastInstanceBlur = 0.6;  // in pixels
constexpr double kBlurPerNoise = 0.7;       // more, for noise as strong as the picture
constexpr double kMostBlurOfRoom = 0.1;
constexpr double kFreeNoise = 0.5;        // a change of this many times the noise hinders no flood
constexpr double kBasinContrast = 30;     // the length of a change of one deviation, for all seeds,
constexpr double kSplitContrast = 0.2;    // and between objects that the cut has found
constexpr double kBackgroundLead = 3;     // of its area over any other label's,
constexpr double kHugeBasin = 30;         // or over the median
constexpr double kGroundCell = 0.7;       // over which the background is averaged
constexpr double kInnerShare = 0.5;       // of the way to an object's colour, for a sample of it
constexpr double kInstanceEvidence = 10;  // of the whole way
constexpr double kInstanceSmoothing = 0.5;

}  // namespace graphopt::detail::tuning

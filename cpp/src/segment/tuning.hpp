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

// From strokes: what hinders a walk, and lengthens a path
constexpr double kWalkContrast = 0.72;
constexpr double kWalkBelief = 3.2;   // a change in the likely label
constexpr double kBorderPull = 0.21;  // of the image's border on a walk, towards the background
constexpr double kPathTexture = 1.2;  // contrast up to this is free
constexpr double kPathBelief = 6.4;
constexpr double kPathLength = 0.11;

// From strokes: the weights of the terms
constexpr double kBorderSample = 0.59;   // of the border as a sample of the background
constexpr double kFirstLook = 0.17;      // of the strokes' appearance in the first round
constexpr double kStrokeLook = 0.069;    // and after it
constexpr double kLaterLook = 2.8;       // of the refitted appearance
constexpr double kOrdinaryDoubt = 0.18;  // appearance counts for more where it leaves less
constexpr double kMostClarity = 8.4;     // but at most this many times more
constexpr double kWalkWeight = 0.82;
constexpr double kPathWeight = 1.1;
constexpr double kNearnessWeight = 2.3;
constexpr double kNearness = 4.3;      // distances below this are alike
constexpr double kBorderDepth = 0.54;  // of how hard a region is to reach from the background
constexpr double kObjectBonus = 0.6;
constexpr double kStrokeSmoothing = 4.5;
constexpr double kStarPenalty = 2.1;  // for an object's region whose path to a stroke leaves it

// From a box
constexpr double kBoxMargin = 0.35;  // how much of the surroundings is looked at
constexpr double kBoxSmoothing = 5.5;
constexpr double kBoxToll = 0.9;  // for being object, against the first fit's taking the whole box
constexpr double kRimToll = 2.1;  // for being object on the image's border
constexpr double kBoxMemory = 0.16;     // the share that the first fit keeps
constexpr double kDepthWeight = 0.61;   // of how hard a region is to reach from outside
constexpr double kDepthTexture = 0.88;  // these three are as for a path
constexpr double kDepthBelief = 1.5;
constexpr double kDepthLength = 0.029;
constexpr double kCentreWeight = 0.2;
constexpr double kTightness = 0.68;       // the share of each side that the object should span
constexpr double kPush = 0.58;            // towards the object, each time that it does not
constexpr double kLeastPart = 0.059;      // of the largest, for a separate part to be kept
constexpr double kSlabReach = 0.8;        // the share of each side whose slabs should all hold some
constexpr double kSlabShare = 0.087;      // how much
constexpr double kSlabPush = 0.98;        // towards the object, each round that a slab does not
constexpr double kBoxWalkWeight = 0.3;    // of a walk's staying in the box
constexpr double kBoxWalkEnd = 0.0062;    // how readily it ends there
constexpr double kBoxWalkContrast = 2.4;  // these two hinder it
constexpr double kBoxWalkBelief = 2.2;

// Corrections to a box
constexpr double kCorrection = 3.5;         // its say next to the stroke
constexpr double kCorrectionReach = 2;      // the length of path over which that fades
constexpr double kCorrectionTexture = 0.8;  // these three are as for any path
constexpr double kCorrectionBelief = 2;
constexpr double kCorrectionLength = 0.3;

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

// From a prior
constexpr double kPriorShare = 1;     // of the share of a region that it gives a label
constexpr double kPriorDoubt = 0.2;   // the share that any label keeps
constexpr double kPriorDistance = 2;  // for each of its thicknesses that a label moves,
constexpr double kPriorReach = 3;     // up to this many
constexpr double kPriorLook = 2;
constexpr double kPriorSmoothing = 5;
constexpr double kPriorCorrection = 12;      // a stroke's say against it,
constexpr double kPriorCorrectionReach = 4;  // and the length of path over which that fades
constexpr double kPriorSupport = 2;          // on pixels: its log-odds at a depth of one thickness,
constexpr double kMostSupport = 5;           // and at most
constexpr double kCoreDepth = 2;             // thicknesses, beyond which it is always believed

// Thick slices. The four weights are the mean of two fits, each to two people's hearts.
constexpr double kDrawnShare = 0.6;  // of its slices, for a label to count as drawn slice by slice
constexpr double kSliceNearness = 2.1;
constexpr double kMostNearness = 3;
constexpr double kSliceLook = 0.7;
constexpr double kSliceBandwidth = 0.04;  // squared
constexpr double kSliceDoubt = 0.02;
constexpr double kSliceVote = 1.3;    // for the whole volume's answer
constexpr double kSliceSurround = 1;  // for the background, whose strokes are drawn far out
constexpr double kSliceSmoothing = 0.3;

// Tissue. A scale is chosen by its error on the strokes, plus these charges:
constexpr double kBlurCharge = 0.006;    // for a pixel of blur,
constexpr double kOutlineCharge = 0.2;   // and again times the share of pixels on outlines;
constexpr double kSpeckleCharge = 0.15;  // for that share itself, which noise raises;
constexpr double kTextureCharge = 0.03;  // and for texture, which every outline has too
constexpr double kFaintTexture = 0.02;   // roughness below this is alike

// Tissue: the classes, and the cut
constexpr double kTailFreedom = 8;          // fewer doubt a pixel that is like no class more
constexpr double kVarianceFloor = 0.001;    // more evens out strokes that are unduly plain
constexpr double kMostTissueEvidence = 8;   // that one pixel may give
constexpr double kTissueContrast = 0.2;     // how fast an outline gets cheaper with contrast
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

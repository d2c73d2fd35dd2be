// The constants of segmentation. Lengths are in regions, and colours in the image's own spread.
//
// Those of the regions were fitted to half of a set of photographs and of noisy synthetic shapes,
// and checked on the other half. Fits to photographs alone lose long, thin objects.
#pragma once

namespace graphopt::detail::tuning {

// Features and regions
constexpr double kWhitening = 0.59;    // 1 would give hue as much say as brightness, and noise too
constexpr double kRegions = 3000;      // more keep finer parts, and cost time in every round
constexpr double kCompactness = 0.61;  // of position against colour, when regions merge

// Appearance
constexpr double kTexture = 0.39;     // of roughness against colour
constexpr double kBandwidth = 0.029;  // squared; colours nearer than this are alike
constexpr double kUnseen = 0.0096;    // the density of a look that no sample has
constexpr double kDoubt = 0.025;      // the share of belief that any label keeps
constexpr double kStrokeSample = 4;   // of a stroke against an ordinary region, in a refit

// Outlines, in every mode
constexpr double kOutlineCost = 4.5;       // among regions and in their band, against the looks
constexpr double kPixelOutlineCost = 0.3;  // where each pixel has evidence; more removes thin folds
constexpr double kEdgeFloor = 0.05;        // the share of that which the strongest edge still costs
constexpr double kPixelContrast = 0.23;    // how fast it falls with a squared step, over the noise
constexpr double kMostEvidence = 8;        // that one pixel may give
constexpr double kBandInertia = 0.27;      // for leaving the regions' answer
constexpr double kBandSpread = 0.31;       // added to each region's variance, in units of the noise

// What lengthens a path between regions
constexpr double kPathTexture = 0.8;  // contrast up to this is free
constexpr double kPathBelief = 3;
constexpr double kPathLength = 0.1;

// From strokes: the weights of the terms
constexpr double kRegionLook = 2.8;  // of the appearance
constexpr double kNearnessWeight = 2.3;
constexpr double kNearness = 4.3;    // distances below this are alike
constexpr double kObjectToll = 0.4;  // for not being the background

// From a box
constexpr double kBoxMargin = 0.35;  // how much of the surroundings is looked at
constexpr double kBoxToll = 0.9;  // for being object, against the first fit's taking the whole box
constexpr double kDepthWeight = 0.9;  // of how hard a region is to reach from outside
constexpr double kTightness = 0.68;   // the share of each side that the object should span
constexpr double kPush = 0.58;        // towards the object, each time that it does not
constexpr double kLeastPart = 0.059;  // of the largest, for a separate part to be kept

// Corrections to a box
constexpr double kCorrection = 3.5;        // its say next to the stroke
constexpr double kBoxCorrectionReach = 2;  // the length of path over which that fades

// Strong evidence against a label whose strokes are of one colour
constexpr double kLeastSpread = 0.05;  // squared; added to the spread of its strokes
constexpr double kStrangeWeight = 16;  // more, where no label surrounds the others

// Contrast is compressed beyond the quartiles of what lies between the strokes
constexpr double kToneReach = 1.5;  // in interquartile ranges

// The walk on pixels
constexpr double kNarrowGap = 20;      // pixels between strokes, up to which it is used
constexpr double kPlainSpread = 0.27;  // of the image's, below which an object's strokes are plain
constexpr double kLookBandwidth = 0.35;  // of a typical step between the strokes
constexpr double kLookWeight = 0.4;      // more follows an organ further, and leaks into like ones
constexpr double kSurroundShare = 0.65;  // of the window's rim, that makes a label the background

// A prior. Sigma is how far its outline is off, in pixels.
constexpr double kEdgeBlur = 1.5;         // the sigma that an exact outline seems to have
constexpr double kWidestSigma = 2.5;      // that is cut on the pixels alone
constexpr double kPriorDoubt = 0.08;      // the share of belief that either side keeps
constexpr double kRefineSmoothing = 1.2;  // for each pixel of sigma, up to the widest
constexpr double kRefineContrast = 0.6;
constexpr double kEdgeGain = 0.12;      // in strength, that a moved outline must show
constexpr double kEdgeScale = 0.2;      // in sigma, at which that is judged
constexpr double kCorrectionReach = 3;  // in the stroke's own length

// The choice of mode
constexpr double kWholeLink = 0.7;  // the share of a line between strokes that must be like them
constexpr int kBrokenLinks = 4;     // so many lines that are not show a class

// Ridges and walls
constexpr double kRidgeRange = 3;     // in mean deviations, beyond which a feature is compressed
constexpr double kRidgeContext = 3;   // pixels over which features are also averaged
constexpr double kWallWidth = 0.045;  // in the side of an object's share of the image
constexpr double kLeastWall = 4;      // in steps of noise, between objects that touch
constexpr double kWallCurvature = 2;  // against its height

// Tissue. A scale is chosen by its error on the strokes, plus these charges:
constexpr double kBlurCharge = 0.006;    // for a pixel of blur,
constexpr double kOutlineCharge = 0.2;   // and again times the share of pixels on outlines;
constexpr double kSpeckleCharge = 0.15;  // for that share itself, which noise raises;
constexpr double kTextureCharge = 0.03;  // and for texture, which every outline has too
constexpr double kFaintTexture = 0.02;   // roughness below this is alike

// Tissue: the classes, and the cut
constexpr double kTailFreedom = 8;        // fewer doubt a pixel that is like no class more
constexpr double kVarianceFloor = 0.001;  // more evens out strokes that are unduly plain
constexpr double kThinFolds = 0.1;        // outlines cost more where fewer pixels lie on them,
constexpr double kMostRarity = 5;         // by at most this many times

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
constexpr double kBasinContrast = 30;   // the length of a change of one deviation, for all seeds,
constexpr double kSplitContrast = 0.2;  // and between objects that the cut has found
constexpr double kLeastGround = 0.06;   // the share of the image that shows an unmarked background
constexpr double kBackgroundLead = 3;   // of its span or area over another label's

}  // namespace graphopt::detail::tuning

package wire

import "fmt"

// An Exception is one of the standard's, by the name of its class.
type Exception string

// The exceptions that the server raises.
const (
	AlreadyConnected                       Exception = "AlreadyConnected"
	AsynchronousDeliveryAlreadyDisabled    Exception = "AsynchronousDeliveryAlreadyDisabled"
	AsynchronousDeliveryAlreadyEnabled     Exception = "AsynchronousDeliveryAlreadyEnabled"
	AttributeAcquisitionWasNotRequested    Exception = "AttributeAcquisitionWasNotRequested"
	AttributeAlreadyBeingAcquired          Exception = "AttributeAlreadyBeingAcquired"
	AttributeAlreadyBeingDivested          Exception = "AttributeAlreadyBeingDivested"
	AttributeAlreadyOwned                  Exception = "AttributeAlreadyOwned"
	AttributeDivestitureWasNotRequested    Exception = "AttributeDivestitureWasNotRequested"
	AttributeNotDefined                    Exception = "AttributeNotDefined"
	AttributeNotOwned                      Exception = "AttributeNotOwned"
	AttributeNotPublished                  Exception = "AttributeNotPublished"
	CouldNotCreateLogicalTimeFactory       Exception = "CouldNotCreateLogicalTimeFactory"
	CouldNotOpenFOM                        Exception = "CouldNotOpenFOM"
	CouldNotOpenMIM                        Exception = "CouldNotOpenMIM"
	DeletePrivilegeNotHeld                 Exception = "DeletePrivilegeNotHeld"
	DesignatorIsHLAstandardMIM             Exception = "DesignatorIsHLAstandardMIM"
	ErrorReadingFOM                        Exception = "ErrorReadingFOM"
	ErrorReadingMIM                        Exception = "ErrorReadingMIM"
	FederateAlreadyExecutionMember         Exception = "FederateAlreadyExecutionMember"
	FederateHandleNotKnown                 Exception = "FederateHandleNotKnown"
	FederateIsExecutionMember              Exception = "FederateIsExecutionMember"
	FederateNameAlreadyInUse               Exception = "FederateNameAlreadyInUse"
	FederateNotExecutionMember             Exception = "FederateNotExecutionMember"
	FederateOwnsAttributes                 Exception = "FederateOwnsAttributes"
	FederatesCurrentlyJoined               Exception = "FederatesCurrentlyJoined"
	FederationExecutionAlreadyExists       Exception = "FederationExecutionAlreadyExists"
	FederationExecutionDoesNotExist        Exception = "FederationExecutionDoesNotExist"
	IllegalName                            Exception = "IllegalName"
	InTimeAdvancingState                   Exception = "InTimeAdvancingState"
	InconsistentFOM                        Exception = "InconsistentFOM"
	InteractionClassNotDefined             Exception = "InteractionClassNotDefined"
	InteractionClassNotPublished           Exception = "InteractionClassNotPublished"
	InteractionParameterNotDefined         Exception = "InteractionParameterNotDefined"
	InvalidAttributeHandle                 Exception = "InvalidAttributeHandle"
	InvalidDimensionHandle                 Exception = "InvalidDimensionHandle"
	InvalidFederateHandle                  Exception = "InvalidFederateHandle"
	InvalidInteractionClassHandle          Exception = "InvalidInteractionClassHandle"
	InvalidLogicalTime                     Exception = "InvalidLogicalTime"
	InvalidLookahead                       Exception = "InvalidLookahead"
	InvalidMessageRetractionHandle         Exception = "InvalidMessageRetractionHandle"
	InvalidObjectClassHandle               Exception = "InvalidObjectClassHandle"
	InvalidOrderType                       Exception = "InvalidOrderType"
	InvalidParameterHandle                 Exception = "InvalidParameterHandle"
	InvalidRangeBound                      Exception = "InvalidRangeBound"
	InvalidRegion                          Exception = "InvalidRegion"
	InvalidRegionContext                   Exception = "InvalidRegionContext"
	InvalidResignAction                    Exception = "InvalidResignAction"
	InvalidTransportationName              Exception = "InvalidTransportationName"
	InvalidTransportationTypeHandle        Exception = "InvalidTransportationTypeHandle"
	LogicalTimeAlreadyPassed               Exception = "LogicalTimeAlreadyPassed"
	MessageCanNoLongerBeRetracted          Exception = "MessageCanNoLongerBeRetracted"
	NameNotFound                           Exception = "NameNotFound"
	NameSetWasEmpty                        Exception = "NameSetWasEmpty"
	NoAcquisitionPending                   Exception = "NoAcquisitionPending"
	NotConnected                           Exception = "NotConnected"
	ObjectClassNotDefined                  Exception = "ObjectClassNotDefined"
	ObjectClassNotPublished                Exception = "ObjectClassNotPublished"
	ObjectInstanceNameInUse                Exception = "ObjectInstanceNameInUse"
	ObjectInstanceNameNotReserved          Exception = "ObjectInstanceNameNotReserved"
	ObjectInstanceNotKnown                 Exception = "ObjectInstanceNotKnown"
	OwnershipAcquisitionPending            Exception = "OwnershipAcquisitionPending"
	RTIinternalError                       Exception = "RTIinternalError"
	RegionDoesNotContainSpecifiedDimension Exception = "RegionDoesNotContainSpecifiedDimension"
	RegionInUseForUpdateOrSubscription     Exception = "RegionInUseForUpdateOrSubscription"
	RegionNotCreatedByThisFederate         Exception = "RegionNotCreatedByThisFederate"
	RequestForTimeConstrainedPending       Exception = "RequestForTimeConstrainedPending"
	RequestForTimeRegulationPending        Exception = "RequestForTimeRegulationPending"
	SynchronizationPointLabelNotAnnounced  Exception = "SynchronizationPointLabelNotAnnounced"
	TimeConstrainedAlreadyEnabled          Exception = "TimeConstrainedAlreadyEnabled"
	TimeConstrainedIsNotEnabled            Exception = "TimeConstrainedIsNotEnabled"
	TimeRegulationAlreadyEnabled           Exception = "TimeRegulationAlreadyEnabled"
	TimeRegulationIsNotEnabled             Exception = "TimeRegulationIsNotEnabled"
	Unauthorized                           Exception = "Unauthorized"
)

// Evolved returns the name under which Java's adapter for the API of 2010 knows an exception.
func (e Exception) Evolved() Exception {
	switch e {
	case InconsistentFOM:
		return "InconsistentFDD"
	case InvalidTransportationTypeHandle:
		return "InvalidTransportationType"
	}
	return e
}

// Because returns the exception with its details.
func (e Exception) Because(format string, args ...any) error {
	return &Error{e, fmt.Sprintf(format, args...)}
}

// An Error is an exception that was raised.
type Error struct {
	Exception Exception
	Details   string
}

func (e *Error) Error() string { return string(e.Exception) + ": " + e.Details }

package rti

import "github.com/sddm/sddm/hla/internal/wire"

// clientService returns what serves a call that needs no joined federate, or nil.
func clientService(s wire.Service) func(*Ambassador, *call) error {
	switch s {
	case wire.Connect, wire.ConnectWithCredentials, wire.ConnectWithConfiguration, wire.ConnectWithConfigurationAndCredentials:
		return (*Ambassador).connect
	case wire.Disconnect:
		return (*Ambassador).disconnect
	case wire.CreateFederationExecution, wire.CreateFederationExecutionWithTime, wire.CreateFederationExecutionWithModules,
		wire.CreateFederationExecutionWithModulesAndTime, wire.CreateFederationExecutionWithMIM,
		wire.CreateFederationExecutionWithMIMAndTime:
		return (*Ambassador).create
	case wire.DestroyFederationExecution:
		return (*Ambassador).destroy
	case wire.ListFederationExecutions:
		return (*Ambassador).listFederations
	case wire.JoinFederationExecution, wire.JoinFederationExecutionWithModules, wire.JoinFederationExecutionWithName,
		wire.JoinFederationExecutionWithNameAndModules:
		return (*Ambassador).join
	}
	return nil
}

// memberService returns what serves a joined federate's call under its federation's lock, or nil. A
// call that fails has no effect.
func memberService(s wire.Service) func(*federate, *call) error {
	switch s {
	case wire.ResignFederationExecution:
		return (*federate).resign
	case wire.RegisterFederationSynchronizationPoint, wire.RegisterFederationSynchronizationPointWithSet:
		return (*federate).registerPoint
	case wire.SynchronizationPointAchieved:
		return (*federate).achievePoint
	case wire.PublishObjectClassAttributes:
		return (*federate).publishAttributes
	case wire.UnpublishObjectClass, wire.UnpublishObjectClassAttributes:
		return (*federate).unpublishAttributes
	case wire.PublishInteractionClass:
		return (*federate).publishInteraction
	case wire.UnpublishInteractionClass:
		return (*federate).unpublishInteraction
	case wire.PublishObjectClassDirectedInteractions, wire.SubscribeObjectClassDirectedInteractions:
		return (*federate).declareDirected
	case wire.SubscribeObjectClassAttributes, wire.SubscribeObjectClassAttributesPassively, wire.UnsubscribeObjectClass,
		wire.UnsubscribeObjectClassAttributes:
		return (*federate).subscribeAttributes
	case wire.SubscribeInteractionClass, wire.SubscribeInteractionClassPassively, wire.UnsubscribeInteractionClass:
		return (*federate).subscribeInteraction
	case wire.ReserveObjectInstanceName, wire.ReserveMultipleObjectInstanceNames:
		return (*federate).reserveNames
	case wire.ReleaseObjectInstanceName, wire.ReleaseMultipleObjectInstanceNames:
		return (*federate).releaseNames
	case wire.RegisterObjectInstance, wire.RegisterObjectInstanceWithName, wire.RegisterObjectInstanceWithRegions,
		wire.RegisterObjectInstanceWithNameAndRegions:
		return (*federate).register
	case wire.UpdateAttributeValues, wire.UpdateAttributeValuesWithTime:
		return (*federate).update
	case wire.SendInteraction, wire.SendInteractionWithTime, wire.SendInteractionWithRegions,
		wire.SendInteractionWithRegionsAndTime:
		return (*federate).sendInteraction
	case wire.SendDirectedInteraction:
		return (*federate).sendDirected
	case wire.DeleteObjectInstance, wire.DeleteObjectInstanceWithTime:
		return (*federate).deleteObject
	case wire.LocalDeleteObjectInstance:
		return (*federate).deleteLocally
	case wire.RequestInstanceAttributeValueUpdate:
		return (*federate).requestObjectUpdate
	case wire.RequestClassAttributeValueUpdate, wire.RequestAttributeValueUpdateWithRegions:
		return (*federate).requestClassUpdate
	case wire.UnconditionalAttributeOwnershipDivestiture:
		return (*federate).divestUnconditionally
	case wire.NegotiatedAttributeOwnershipDivestiture:
		return (*federate).negotiateDivestiture
	case wire.ConfirmDivestiture:
		return (*federate).confirmDivestiture
	case wire.AttributeOwnershipAcquisition, wire.AttributeOwnershipAcquisitionIfAvailable:
		return (*federate).requestOwnership
	case wire.AttributeOwnershipReleaseDenied:
		return (*federate).denyRelease
	case wire.AttributeOwnershipDivestitureIfWanted:
		return (*federate).divestIfWanted
	case wire.CancelNegotiatedAttributeOwnershipDivestiture:
		return (*federate).cancelDivestiture
	case wire.CancelAttributeOwnershipAcquisition:
		return (*federate).cancelAcquisition
	case wire.QueryAttributeOwnership:
		return (*federate).queryOwnership
	case wire.IsAttributeOwnedByFederate:
		return (*federate).isOwner
	case wire.EnableTimeRegulation:
		return (*federate).enableRegulation
	case wire.DisableTimeRegulation:
		return (*federate).disableRegulation
	case wire.EnableTimeConstrained:
		return (*federate).enableConstraint
	case wire.DisableTimeConstrained:
		return (*federate).disableConstraint
	case wire.TimeAdvanceRequest, wire.TimeAdvanceRequestAvailable, wire.NextMessageRequest, wire.NextMessageRequestAvailable:
		return (*federate).requestTime
	case wire.EnableAsynchronousDelivery:
		return (*federate).enableAsynchronousDelivery
	case wire.DisableAsynchronousDelivery:
		return (*federate).disableAsynchronousDelivery
	case wire.QueryGALT:
		return (*federate).queryGALT
	case wire.QueryLogicalTime:
		return (*federate).queryTime
	case wire.QueryLITS:
		return (*federate).queryLITS
	case wire.ModifyLookahead:
		return (*federate).modifyLookahead
	case wire.QueryLookahead:
		return (*federate).queryLookahead
	case wire.Retract:
		return (*federate).retract
	case wire.ChangeAttributeOrderType:
		return (*federate).changeAttributeOrder
	case wire.ChangeDefaultAttributeOrderType:
		return (*federate).changeDefaultOrder
	case wire.ChangeInteractionOrderType:
		return (*federate).changeInteractionOrder
	case wire.CreateRegion:
		return (*federate).createRegion
	case wire.CommitRegionModifications:
		return (*federate).commitRegions
	case wire.DeleteRegion:
		return (*federate).deleteRegion
	case wire.AssociateRegionsForUpdates, wire.UnassociateRegionsForUpdates:
		return (*federate).associateRegions
	case wire.SubscribeObjectClassAttributesWithRegions, wire.UnsubscribeObjectClassAttributesWithRegions:
		return (*federate).subscribeAttributesInRegions
	case wire.SubscribeInteractionClassWithRegions, wire.UnsubscribeInteractionClassWithRegions:
		return (*federate).subscribeInteractionInRegions
	case wire.GetFederateHandle:
		return (*federate).getFederateHandle
	case wire.GetFederateName:
		return (*federate).getFederateName
	case wire.GetObjectClassHandle, wire.GetInteractionClassHandle:
		return (*federate).getClassHandle
	case wire.GetObjectClassName, wire.GetInteractionClassName:
		return (*federate).getClassName
	case wire.GetKnownObjectClassHandle, wire.GetObjectInstanceName:
		return (*federate).describeObject
	case wire.GetObjectInstanceHandle:
		return (*federate).getObjectHandle
	case wire.GetAttributeHandle, wire.GetParameterHandle:
		return (*federate).getMemberHandle
	case wire.GetAttributeName, wire.GetParameterName:
		return (*federate).getMemberName
	case wire.GetTransportationTypeHandle:
		return (*federate).getTransportHandle
	case wire.GetTransportationTypeName:
		return (*federate).getTransportName
	case wire.GetAvailableDimensionsForObjectClass, wire.GetAvailableDimensionsForInteractionClass:
		return (*federate).getAvailableDimensions
	case wire.GetDimensionHandle:
		return (*federate).getDimensionHandle
	case wire.GetDimensionName, wire.GetDimensionUpperBound:
		return (*federate).describeDimension
	case wire.GetDimensionHandleSet:
		return (*federate).getRegionDimensions
	case wire.GetRangeBounds:
		return (*federate).getRangeBounds
	case wire.SetRangeBounds:
		return (*federate).setRangeBounds
	case wire.GetObjectClassRelevanceAdvisorySwitch, wire.GetAttributeRelevanceAdvisorySwitch,
		wire.GetAttributeScopeAdvisorySwitch, wire.GetInteractionRelevanceAdvisorySwitch, wire.GetConveyRegionDesignatorSetsSwitch:
		return (*federate).getSwitch
	case wire.SetObjectClassRelevanceAdvisorySwitch, wire.SetAttributeRelevanceAdvisorySwitch,
		wire.SetAttributeScopeAdvisorySwitch, wire.SetInteractionRelevanceAdvisorySwitch, wire.SetConveyRegionDesignatorSetsSwitch:
		return (*federate).setSwitch
	case wire.GetAutomaticResignDirective:
		return (*federate).getDirective
	case wire.SetAutomaticResignDirective:
		return (*federate).setDirective
	}
	return nil
}
